import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, int, stored, text, toMany, toOne } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

const DELETIONS = {
  softDelete: (rows, id) => rows.softDelete(id),
  softRemove: (rows, id) => rows.softRemove({ id }),
  builder: (rows, id) => rows.createQueryBuilder().softDelete().where({ id }).execute(),
};

const needsReason = ['reason', 'required', { when: (model) => Boolean(model.gone) }];

describeDatabases('a soft deletion', (database) => {
  async function open(rules) {
    const Post = entity('Post', { title: text, reason: text, gone: deleteDate }, rules);
    const dataSource = await database.open([Post]);
    const deleted = async () => (await stored(dataSource, Post, 'gone')).map(Boolean);
    return { dataSource, posts: dataSource.getRepository(Post), deleted };
  }

  describe.each(Object.entries(DELETIONS))('by %s', (_, remove) => {
    test('runs the rules that read the delete date', async () => {
      const { posts, deleted } = await open([needsReason]);
      await posts.insert([{ reason: null }, { reason: 'spam' }]);
      expect(await refusedCodes(remove(posts, 1))).toEqual({ reason: ['required'] });
      await remove(posts, 2);
      expect(await deleted()).toEqual([false, true]);
    });

    test('takes a row away that is invalid for another reason, or a duplicate', async () => {
      const { dataSource, posts, deleted } = await open([
        ['title', 'string', { min: 3 }],
        ['title', 'unique'],
        ['title', (_value, { model }) => model.title !== 'x'],
        needsReason,
      ]);
      await dataSource.query("INSERT INTO post (title, reason) VALUES ('x', 'a'), ('twin', 'a'), ('twin', 'a')");
      await remove(posts, 1);
      await remove(posts, 2);
      expect(await deleted()).toEqual([true, true, false]);
    });
  });

  test('reads nothing where no rule is concerned', async () => {
    const { posts } = await open([
      ['title', 'required'],
      ['title', 'unique'],
    ]);
    await posts.insert({ title: 'a' });
    database.queries.length = 0;
    await posts.softDelete(1);
    expect(database.queries).toEqual([expect.stringMatching(/^UPDATE/)]);
  });

  test('reports a record that it cascades to at its path', async () => {
    const Blog = entity('Blog', { gone: deleteDate }, [], { relations: { posts: toMany('Post', 'blog') } });
    const Post = entity('Post', { reason: text, blogId: int, gone: deleteDate }, [needsReason], {
      relations: { blog: toOne('Blog', { inverseSide: 'posts' }) },
    });
    const dataSource = await database.open([Blog, Post]);
    const blog = await dataSource.manager.save(Blog, { posts: [{ reason: 'old' }, { reason: null }] });
    expect(await refusedCodes(dataSource.manager.softRemove(Blog, blog))).toEqual({ 'posts.1.reason': ['required'] });
    expect(await stored(dataSource, Blog, 'gone')).toEqual([null]);
  });
});
