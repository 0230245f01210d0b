import { audit, defineRules, InferRules, RuleConfigError, validate } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, infer, int, make, naturalKey, stored, text, toOne } from '../../support/entities';
import { codesOf, refusal, refusedCodes } from '../../support/issues';

const exact = { validation: { infer: 'exact' } };

describeDatabases("'exact' inference", (database) => {
  test('takes empty text in a NOT NULL column, and refuses null', async () => {
    const Folder = entity('Folder', { path: naturalKey, title: { type: 'varchar' } });
    const dataSource = await database.open([Folder], exact);
    await dataSource.manager.insert(Folder, [
      { path: '', title: '' },
      { path: 'a', title: ' ' },
    ]);
    expect(await stored(dataSource, Folder, 'title')).toEqual(['', ' ']);
    expect(await refusedCodes(dataSource.manager.insert(Folder, { path: 'b', title: null }))).toEqual({
      title: ['required'],
    });
  });

  test('lets save() update the row with a taken natural key, which insert() and update() cannot take', async () => {
    const Setting = entity('Setting', { name: naturalKey, value: text });
    InferRules('exact')(Setting);
    const dataSource = await database.open([Setting]);
    const { manager } = dataSource;
    for (const value of ['light', 'dark']) await manager.save(make(Setting, { name: 'theme', value }));
    expect(await stored(dataSource, Setting, 'value')).toEqual(['dark']);
    expect(codesOf(await validate(make(Setting, { name: 'theme' })))).toEqual({});
    expect(await refusedCodes(manager.insert(Setting, { name: 'theme' }))).toEqual({ name: ['unique'] });
    expect(await refusedCodes(manager.save(Setting, [{ name: 'a' }, { name: 'a' }]))).toEqual({ '1.name': ['unique'] });
    await manager.save(Setting, { name: 'font' });
    expect(await refusedCodes(manager.update(Setting, 'font', { name: 'theme' }))).toEqual({ name: ['unique'] });
  });

  test('is what an audit applies when asked to', async () => {
    const Folder = entity('Folder', { title: { type: 'varchar' } });
    const dataSource = await database.open([Folder]);
    await dataSource.manager.insert(Folder, { title: '' });
    const count = async (infer) => (await audit(dataSource, { infer })).invalidRows;
    expect([await count(true), await count('exact')]).toEqual([1, 0]);
    await expect(count('exactly')).rejects.toThrow(RuleConfigError);
  });
});

test('another word for a mode of inference is a mistake', () => {
  expect(() => defineRules(class {}, [], { infer: 'strict' as any })).toThrow(
    "inference takes true, false or 'exact'.",
  );
});

describeDatabases(
  'a deferrable foreign key',
  (database) => {
    test("implies no rule under 'exact', since a transaction can defer it", async () => {
      const Team = entity('Team', { code: naturalKey });
      const Player = entity('Player', { teamCode: text }, [], {
        relations: { team: toOne('Team', { deferrable: 'INITIALLY IMMEDIATE' }) },
      });
      const { manager } = await database.open([Team, Player], exact);
      await manager.transaction(async (inner) => {
        await inner.query('SET CONSTRAINTS ALL DEFERRED');
        await inner.insert(Player, { teamCode: 'a' });
        await inner.insert(Team, { code: 'a' });
      });
      expect(await manager.count(Player)).toBe(1);
    });

    test('of a junction table implies none either, where TypeORM defers it', async () => {
      const Song = entity('Song', { code: naturalKey });
      const songs = { type: 'many-to-many', target: 'Song', joinTable: true, deferrable: 'INITIALLY DEFERRED' };
      const List = entity('List', { name: text }, [], { relations: { songs } });
      const dataSource = await database.open([Song, List], infer);
      const isDeferred = dataSource.getMetadata('list_songs_song').foreignKeys.some(({ deferrable }) => deferrable);
      const { valid } = await validate(make(List, { songs: [{ code: 'a' }] }));
      expect(valid).toBe(isDeferred);
    });
  },
  ['postgres'],
);

describeDatabases('the rules of a type', (database) => {
  test('name what is wrong', async () => {
    const types = {
      flag: 'boolean',
      day: 'date',
      at: Date,
      clock: 'time',
      size: 'float',
      data: 'simple-json',
      tags: 'simple-array',
      body: 'text',
    };
    const Event = entity(
      'Event',
      Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type, nullable: true }])),
    );
    const { manager } = await database.open([Event], infer);
    const values = {
      flag: 'maybe',
      day: '2023-02-29',
      at: 'nope',
      clock: 'noon',
      size: 'abc',
      data: [NaN],
      tags: ['a,b'],
      body: '\ud83d',
    };
    expect((await refusal(manager.save(Event, values))).errors).toEqual({
      flag: ['Flag must be true or false.'],
      day: ['Day must be a valid date.'],
      at: ['At must be a valid date and time.'],
      clock: ['Clock must be a valid time.'],
      size: ['Size must be a number.'],
      data: ['Data cannot be stored.'],
      tags: ['Tags contains a character that cannot be stored.'],
      body: ['Body contains a character that cannot be stored.'],
    });
  });

  test('leave a spelling to the declared rule that reads it', async () => {
    const Visit = entity('Visit', { day: { type: 'date' }, paid: { type: Boolean } }, [
      ['day', 'date', { format: 'dd/MM/yyyy' }],
      ['paid', 'boolean', { trueValue: 'ja', falseValue: 'nein' }],
    ]);
    await database.open([Visit], infer);
    expect(codesOf(await validate(make(Visit, { day: '25/04/2025', paid: 'ja' })))).toEqual({});
  });

  test("let a declared rule refuse what the column's transformer would throw for", async () => {
    const transformer = { to: (value) => value.toUpperCase(), from: (value) => value };
    const Code = entity('Code', { value: { type: 'varchar', transformer } }, [['value', 'string']]);
    const { manager } = await database.open([Code], infer);
    expect(await refusedCodes(manager.save(Code, { value: 5 }))).toEqual({ value: ['string'] });
  });

  if (database.name === 'mariadb') {
    test('count the bytes of a TEXT, whatever length a declared rule allows', async () => {
      const Post = entity('Post', { body: { type: 'text' } }, [['body', 'string', { max: 65_535 }]]);
      const { manager } = await database.open([Post], infer);
      const { errors } = await refusal(manager.save(Post, { body: '語'.repeat(30_000) }));
      expect(errors).toEqual({ body: ['Body can have at most 65,535 bytes.'] });
    });
  }

  if (database.name === 'sqlite') {
    test('leave an INTEGER PRIMARY KEY to SQLite, and an odd stored value to the audit', async () => {
      const Ticket = entity('Ticket', { id: { type: 'integer', primary: true }, seat: int, price: { type: 'float' } });
      const dataSource = await database.open([Ticket], infer);
      await dataSource.manager.insert(Ticket, { price: 1 });
      await dataSource.query("UPDATE ticket SET price = 'free'");
      await dataSource.manager.save(Ticket, { id: 1, seat: 4 });
      expect((await audit(dataSource)).findings).toEqual([
        { entity: 'Ticket', key: { id: 1 }, attribute: 'price', code: 'number' },
      ]);
    });
  }
});
