import { EntitySchema, EventSubscriber } from 'typeorm';
import {
  addValidationListener,
  defineRules,
  enableValidation,
  RuleConfigError,
  validate,
  ValidationSubscriber,
} from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { entity, id, make, stored, text } from '../support/entities';
import { codesOf, refusedCodes } from '../support/issues';

const note = () =>
  entity('Note', { title: text }, [
    ['title', 'required'],
    ['title', 'unique'],
  ]);

describeDatabases('enableValidation', (database) => {
  test('works after initialize(), and a second call adds nothing', async () => {
    const Note = note();
    const dataSource = await database.create([Note]).initialize();
    const repository = dataSource.getRepository(Note);
    expect(enableValidation(enableValidation(dataSource))).toBe(dataSource);
    const seen = jest.fn();
    addValidationListener(Note, 'afterValidate', seen);
    expect(await refusedCodes(repository.save({}))).toEqual({ title: ['required'] });
    expect(seen).toHaveBeenCalledTimes(1);
    expect(dataSource.subscribers).toEqual([expect.any(ValidationSubscriber)]);
  });

  test('survives destroy() and another initialize()', async () => {
    const Note = note();
    const dataSource = await database.open([Note]);
    await dataSource.destroy();
    await dataSource.initialize();
    await dataSource.manager.save(Note, { title: 'a' });
    expect(await refusedCodes(dataSource.manager.save(Note, { title: 'a' }))).toEqual({ title: ['unique'] });
    expect(dataSource.subscribers).toEqual([expect.any(ValidationSubscriber)]);
  });

  test("validate() goes by the next data source's table once the first is closed", async () => {
    const Note = entity('Note', { title: text }, [['title', 'safe']]);
    const first = await database.open([Note]);
    expect((await validate(make(Note, { title: '\ud800' }))).valid).toBe(true);
    await database.open([Note], { validation: { infer: true } });
    await first.destroy();
    expect(codesOf(await validate(make(Note, { title: '\ud800' })))).toEqual({ title: ['string'] });
  });

  test('leaves another data source alone', async () => {
    const Note = note();
    await database.open([Note]);
    const other = await database.create([Note]).initialize();
    await other.manager.save(Note, { title: '' });
    await other.manager.insert(Note, { title: '' });
    expect(await stored(other, Note, 'title')).toEqual(['', '']);
  });

  test('refuses an unknown option', () => {
    expect(() => enableValidation(database.create([]), { infre: true } as any)).toThrow(/no option "infre"/);
  });

  test('a standalone lookup says what to pass when no data source or several know the entity', async () => {
    const Note = note();
    const draft = make(Note, { title: 'a' });
    await expect(validate(draft)).rejects.toThrow(/Note\.title, rule "unique": no enabled.*pass \{ manager \}/);
    const { manager } = await database.open([Note]);
    await database.open([Note]);
    await expect(validate(draft)).rejects.toThrow(RuleConfigError);
    await expect(validate(draft)).rejects.toThrow(/several.*Pass \{ manager \}/);
    expect((await validate(draft, { manager })).valid).toBe(true);
  });

  test('an EntitySchema without a class has rules, and what it loads remembers them', async () => {
    const Tag = new EntitySchema<any>({ name: 'Tag', columns: { id, name: text } as any });
    defineRules(Tag, [
      ['name', 'trim'],
      ['name', 'string', { max: 3 }],
      ['name', 'unique'],
    ]);
    const { manager } = await database.open([Tag]);
    expect(await refusedCodes(manager.save(Tag, { name: 'long' }))).toEqual({ name: ['string.tooLong'] });
    await manager.getRepository('Tag').save([{ name: ' a ' }, { name: 'b' }]);
    const loaded = await manager.findOneByOrFail(Tag, { name: 'a' });
    expect((await validate(loaded)).valid).toBe(true);
    expect(codesOf(await validate(Object.assign(loaded, { name: 'b' })))).toEqual({ name: ['unique'] });
  });

  test('subscribers hear the validation events of the entities that they listen to, last', async () => {
    const [Note, Other] = [note(), entity('Other', { title: text })];
    const heard: string[] = [];
    @EventSubscriber()
    class Audit {
      listenTo = () => Note;
      beforeValidate = ({ entity }) => void heard.push(`before ${entity.title}`);
      async afterValidate(event) {
        if (event.entity.title === 'spam') event.addError('title', 'No spam.');
      }
    }
    addValidationListener(Note, 'beforeValidate', () => void heard.push('class'));
    const { manager } = await database.open([Note, Other], { subscribers: [Audit] });
    await manager.save(Other, { title: 'spam' });
    expect(await refusedCodes(manager.save(Note, { title: 'spam' }))).toEqual({ title: ['custom'] });
    expect(heard).toEqual(['class', 'before spam']);
  });
});

describeDatabases('ValidationSubscriber without the guard', (database) => {
  const open = (entities) => database.create(entities, { subscribers: [ValidationSubscriber] }).initialize();

  test('rejects a whole save with one error, after one lookup', async () => {
    const Note = note();
    const dataSource = await open([Note]);
    database.queries.length = 0;
    const saving = dataSource.manager.save(Note, [{ title: 'a' }, { title: '' }, { title: 'a' }]);
    expect(await refusedCodes(saving)).toEqual({ '1.title': ['required'], '2.title': ['unique'] });
    expect(database.reads).toHaveLength(1);
    expect(await stored(dataSource, Note, 'title')).toEqual([]);
  });

  test('stores what filters make, judges a partial save by the stored row, and checks update()', async () => {
    const Note = entity('Note', { title: text, body: text }, [
      [['title', 'body'], 'trim'],
      ['title', 'required'],
    ]);
    const dataSource = await open([Note]);
    await dataSource.manager.save(Note, { title: ' a ' });
    await dataSource.manager.save(Note, { id: 1, body: ' b ' });
    expect(await dataSource.manager.find(Note)).toEqual([{ id: 1, title: 'a', body: 'b' }]);
    expect(await refusedCodes(dataSource.manager.update(Note, 1, { title: ' ' }))).toEqual({ title: ['required'] });
  });
});
