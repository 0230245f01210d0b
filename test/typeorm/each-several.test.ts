import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { Rule } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';

@Entity()
class Topic {
  @PrimaryColumn('varchar') name: any;
}

@Entity()
class Article {
  @PrimaryGeneratedColumn() id: any;
  @Column('integer', { default: 5 }) longest: any;

  @Column('simple-json')
  @Rule.each({
    rule: [
      ['normalize', { case: 'lower' }],
      [(topic: any, { model }: any) => topic.length <= model.longest, { reads: ['longest'] }],
      ['exist', { targetClass: () => Topic, targetAttribute: 'name' }],
    ],
  })
  topics: any;
}

describeDatabases('several rules in each, on a write', (database) => {
  async function saved() {
    const { manager } = await database.open([Topic, Article]);
    await manager.insert(Topic, [{ name: 'news' }, { name: 'sport' }]);
    database.queries.length = 0;
    const { id } = await manager.save(Article, { topics: ['News', 'SPORT'], longest: 5 });
    return { manager, id };
  }

  test('store the filtered items, and look all of them up at once', async () => {
    const { manager, id } = await saved();
    expect(database.reads.filter((sql) => /\btopic\b/.test(sql))).toHaveLength(1);
    expect((await manager.findOneByOrFail(Article, { id })).topics).toEqual(['news', 'sport']);
  });

  test('all run in update(), and a later one also where only what it reads has changed', async () => {
    const { manager, id } = await saved();
    const refusal = (values) =>
      manager.update(Article, id, values).catch(({ issues }) => issues.map(({ path, code }) => [path, code]));
    expect(await refusal({ topics: ['politics', 'Art', 'NEWS'] })).toEqual([
      [['topics', 0], 'custom'],
      [['topics', 1], 'exist'],
    ]);
    expect(await refusal({ longest: 4 })).toEqual([[['topics', 1], 'custom']]);
  });
});
