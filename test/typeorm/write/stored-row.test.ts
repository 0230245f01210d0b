import { addValidationListener, RuleConfigError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, int, make, stored, text, toMany, toOne } from '../../support/entities';
import { outcomeOf, refusedCodes } from '../../support/issues';

const IN_ORDER = ['high', 'compare', { compareAttribute: 'low', operator: '>=' }];
const OUT_OF_ORDER = { high: ['compare'] };

function span({ low = {}, high = {}, ...columns }: any = {}, rules: any[] = []) {
  return entity('Span', { low: { ...int, default: 0, ...low }, high: { ...int, default: 10, ...high }, ...columns }, [
    ...rules,
    IN_ORDER,
  ]);
}

describeDatabases('a new row', (database) => {
  test.each(['save', 'insert'])(
    "is judged by %s() with its columns' defaults, which stay out of the statement",
    async (method) => {
      const Span = span({ high: { default: () => '10' } }, [['low', 'required']]);
      const { manager } = await database.open([Span]);
      const refused = make(Span, { low: 11 });
      expect(await refusedCodes(manager[method](Span, refused))).toEqual(OUT_OF_ORDER);
      expect({ ...refused }).toEqual({ low: 11 });
      await manager[method](Span, { high: 7 });
      expect(await manager.find(Span)).toEqual([{ id: 1, low: 0, high: 7 }]);
      expect(await refusedCodes(manager[method](Span, { low: null }))).toMatchObject({ low: ['required'] });
    },
  );

  test("gets a default rule's or a listener's value before its column's", async () => {
    const Span = span({}, [['low', 'default', { value: 2 }]]);
    addValidationListener(Span, 'beforeValidate', ({ model }: any) => void (model.high ??= 20));
    const { manager } = await database.open([Span]);
    expect(await manager.save(Span, {})).toEqual({ id: 1, low: 2, high: 20 });
  });

  test('is not refused for a value that the database makes up', async () => {
    const Note = entity('Note', { madeAt: { type: Date, createDate: true } }, [['madeAt', 'required']]);
    const { manager } = await database.open([Note]);
    expect(await outcomeOf(manager.save(Note, {}))).toBe('saved');
  });
});

describeDatabases('a value that the statement drops', (database) => {
  test('is not believed under insert: false', async () => {
    const Span = span({ low: { insert: false, default: 5 } });
    const { manager } = await database.open([Span]);
    for (const method of ['save', 'insert'])
      expect(await refusedCodes(manager[method](Span, { low: 0, high: 3 }))).toEqual(OUT_OF_ORDER);
    await manager.insert(Span, { low: 99, high: 6 });
    expect(await manager.find(Span)).toEqual([{ id: 1, low: 5, high: 6 }]);
  });

  test('is not believed under update: false', async () => {
    const Span = span({ low: { update: false } });
    const { manager } = await database.open([Span]);
    await manager.insert(Span, { low: 5 });
    const given = { id: 1, low: 0, high: 3 };
    expect(await refusedCodes(manager.save(Span, given))).toEqual(OUT_OF_ORDER);
    expect(given.low).toBe(0);
    expect(await refusedCodes(manager.update(Span, 1, { low: 0, high: 3 }))).toEqual(OUT_OF_ORDER);
    await manager.save(Span, { id: 1, low: 99, high: 6 });
    expect(await manager.find(Span)).toEqual([{ id: 1, low: 5, high: 6 }]);
  });
});

describeDatabases('a statement that lists its columns', (database) => {
  async function open(Span) {
    const dataSource = await database.open([Span]);
    await dataSource.query("INSERT INTO span (code, low, high) VALUES ('a', 1, 5)");
    const upsert = (values, columns) =>
      dataSource
        .createQueryBuilder()
        .insert()
        .into(Span)
        .values({ code: 'a', ...values })
        .orUpdate(columns, ['code'])
        .updateEntity(false)
        .execute();
    return { dataSource, upsert };
  }
  const code = { ...text, unique: true };

  test('writes one that has update: false or insert: false', async () => {
    const Span = span({ code, low: { update: false }, high: { insert: false } });
    const { dataSource, upsert } = await open(Span);
    expect(await refusedCodes(upsert({ low: 6 }, ['low']))).toEqual(OUT_OF_ORDER);
    const insert = dataSource.createQueryBuilder().insert().into(Span, ['low', 'high']).values({ low: 2, high: 1 });
    expect(await refusedCodes(insert.execute())).toEqual(OUT_OF_ORDER);
  });

  test('overwrites one that it does not insert with its default', async () => {
    const Span = span({ code, low: { insert: false, default: 4 } });
    const { dataSource, upsert } = await open(Span);
    expect(await refusedCodes(upsert({ low: 0, high: 3 }, ['low', 'high']))).toEqual(OUT_OF_ORDER);
    await upsert({ low: 9 }, ['low']);
    expect(await stored(dataSource, Span, 'low')).toEqual([4]);
  });

  test('changes one that it is given no value for', async () => {
    const { upsert } = await open(span({ code }, [['low', 'immutable']]));
    expect(await refusedCodes(upsert({}, ['low']))).toEqual({ low: ['immutable'] });
  });
});

describeDatabases('a stored row', (database) => {
  test('is compared with even where its column has select: false', async () => {
    const Span = span({ low: { select: false } });
    const { manager } = await database.open([Span]);
    await manager.insert(Span, { low: 5 });
    expect(await refusedCodes(manager.save(Span, { id: 1, high: 3 }))).toEqual(OUT_OF_ORDER);
    expect(await refusedCodes(manager.update(Span, 1, { high: 3 }))).toEqual(OUT_OF_ORDER);
    expect(await manager.save(Span, { id: 1, high: 6 })).toMatchObject({ id: 1, high: 6 });
  });

  test('is judged with the changes of all its objects in one save', async () => {
    const Span = span();
    const { manager } = await database.open([Span]);
    await manager.insert(Span, {});
    const save = (low, high) =>
      outcomeOf(
        manager.save(Span, [
          { id: 1, low },
          { id: 1, high },
        ]),
      );
    expect(await save(8, 5)).toEqual({ '0.high': ['compare'], '1.high': ['compare'] });
    expect(await save(20, 30)).toBe('saved');
  });

  test('never comes from the query cache', async () => {
    const Span = span();
    const { manager } = await database.open([Span], { cache: { alwaysEnabled: true, duration: 60_000 } });
    await manager.insert(Span, {});
    await manager.save(Span, { id: 1, low: 8 });
    expect(await refusedCodes(manager.save(Span, { id: 1, high: 5 }))).toEqual(OUT_OF_ORDER);
  });

  test('is reached on every page, whatever its key', async () => {
    const kind = {
      type: database.name === 'sqlite' ? 'simple-enum' : 'enum',
      enum: ['weekly', 'daily'],
      primary: true,
    };
    const Span = span({ kind, n: { type: 'float', primary: true } });
    const { manager } = await database.open([Span]);
    const rows = Array.from({ length: 1002 }, (_, at) => ({ kind: 'weekly', n: at / 10, low: 0 }));
    for (const start of [0, 501]) await manager.insert(Span, rows.slice(start, start + 501));
    for (const last of ["'daily', 0.1", "'weekly', 500.1"]) {
      await manager.query(`INSERT INTO span (kind, n, low) VALUES (${last}, 8)`);
      expect(await refusedCodes(manager.updateAll(Span, { high: 5 }))).toEqual(OUT_OF_ORDER);
      await manager.delete(Span, { low: 8 });
    }
    expect(await manager.updateAll(Span, { high: 5 })).toMatchObject({ affected: 1002 });
  });
});

describeDatabases('upsert()', (database) => {
  const coded = (rules: any[] = []) =>
    span({ code: { ...text, unique: true }, name: text }, [['code', 'trim'], ['name', 'required'], ...rules]);

  test('is judged on the row that it is merged into, whose key a filter may change', async () => {
    const Span = coded();
    const { manager } = await database.open([Span]);
    await manager.insert(Span, { code: 'a', name: 'n', low: 1, high: 5 });
    const upsert = (values) => outcomeOf(manager.upsert(Span, values, ['code']));
    for (const code of ['a', ' a ']) {
      expect(await upsert({ code, low: 2 })).toBe('saved');
      expect(await upsert({ code, name: 'n', low: 9 })).toEqual(OUT_OF_ORDER);
    }
    expect(await upsert({ code: 'b', low: 2 })).toEqual({ name: ['required'] });
    expect(await manager.find(Span)).toEqual([{ id: 1, code: 'a', name: 'n', low: 2, high: 5 }]);
  });

  test('believes no value that it does not overwrite, and sees a column that it resets', async () => {
    const Span = coded();
    const { manager } = await database.open([Span]);
    await manager.insert(Span, { code: 'a', name: 'n', low: 1, high: 5 });
    const builder = manager.createQueryBuilder().insert().into(Span).values({ code: 'a', name: 'n', low: 9, high: 20 });
    expect(await refusedCodes(builder.orUpdate(['low'], ['code']).execute())).toEqual(OUT_OF_ORDER);
    expect(await refusedCodes(manager.upsert(Span, [{ code: 'a' }, { code: 'b', name: 'm' }], ['code']))).toEqual({
      '0.name': ['required'],
    });
  });

  test('with one key twice is a field error where the database would refuse it, and is merged in order elsewhere', async () => {
    const Span = coded();
    const { manager } = await database.open([Span]);
    const twice = [
      { code: 'a', name: 'first' },
      { code: 'a', name: 'second' },
    ];
    expect(
      await outcomeOf(
        manager
          .createQueryBuilder()
          .insert()
          .into(Span)
          .values(twice)
          .orUpdate(['name'], ['code'])
          .updateEntity(false)
          .execute(),
      ),
    ).toEqual(database.name === 'postgres' ? { '1.code': ['unique'] } : 'saved');
  });
});

describeDatabases('increment() and decrement()', (database) => {
  test('run the rules of their column on the sum, for each row', async () => {
    const Span = span({ price: { type: 'decimal', precision: 5, scale: 2, default: 0 }, name: text }, [
      ['price', 'number', { min: 0 }],
      ['name', 'required'],
    ]);
    const dataSource = await database.open([Span]);
    const spans = dataSource.getRepository<any>(Span);
    await spans.save(
      [
        { low: 1, price: '0.75' },
        { low: 8, price: '2' },
      ],
      { validate: false },
    );
    expect(await refusedCodes(spans.increment({ high: 10 }, 'low', 3))).toEqual(OUT_OF_ORDER);
    await spans.increment({ high: 10 }, 'low', '2');
    await spans.decrement({ id: 1 }, 'price', 0.75);
    expect(await refusedCodes(spans.increment({ id: 1 }, 'price', -0.01))).toEqual({ price: ['number.tooSmall'] });
    expect(await stored(dataSource, Span, 'low')).toEqual([3, 10]);
  });

  test('cost nothing more where no rule reads their column, and neither does restore()', async () => {
    const Span = span({ visits: { ...int, default: 0 }, gone: deleteDate });
    const { manager } = await database.open([Span]);
    await manager.increment(Span, { id: 1 }, 'visits', 1);
    await manager.restore(Span, 1);
    expect(database.queries).toEqual([expect.stringMatching(/^UPDATE/), expect.stringMatching(/^UPDATE/)]);
  });
});

describeDatabases('bringing a soft-deleted row back', (database) => {
  test('is refused where its name was taken since, and runs no other rule', async () => {
    const Team = entity('Team', { name: text, motto: text, gone: deleteDate }, [
      ['name', 'unique'],
      ['motto', 'required'],
    ]);
    const { manager } = await database.open([Team]);
    const [red, blue] = await manager.save<any, any>(Team, [{ name: 'red' }, { name: 'blue' }], { validate: false });
    await manager.softRemove(Team, [red, blue]);
    await manager.save(Team, { name: 'red', motto: 'm' });
    expect(await refusedCodes(manager.restore(Team, red.id))).toEqual({ name: ['unique'] });
    expect(await refusedCodes(manager.recover(Team, [blue, red]))).toEqual({ '1.name': ['unique'] });
    expect(await manager.count(Team)).toBe(1);
    await manager.recover(Team, blue);
    expect(await manager.count(Team)).toBe(2);
  });
});

describeDatabases('a change of links', (database) => {
  test('runs the rules of a child that its parent lets go, unless another takes it', async () => {
    const Team = entity('Team', { name: text }, [], {
      relations: { players: toMany('Player', 'team', { cascade: false }) },
    });
    const Player = entity('Player', { teamId: int, name: text }, [[['teamId', 'name'], 'required']], {
      relations: { team: toOne('Team', { inverseSide: 'players' }) },
    });
    const dataSource = await database.open([Team, Player]);
    const { manager } = dataSource;
    await manager.save(Team, [{ name: 'red' }, { name: 'blue' }]);
    await manager.save(Player, [{ teamId: 1 }, { teamId: 1 }], { validate: false });
    expect(await refusedCodes(manager.save(Team, { id: 1, players: [{ id: 1 }] }))).toEqual({
      'players.teamId': ['required'],
    });
    expect(await refusedCodes(manager.createQueryBuilder().relation(Team, 'players').of(1).remove(2))).toEqual({
      teamId: ['required'],
    });
    expect(await stored(dataSource, Player, 'teamId')).toEqual([1, 1]);
  });

  test('runs the rules of a many-to-many relation, from either side, on all its links', async () => {
    const manyToMany = (target, inverseSide, options = {}) => ({
      type: 'many-to-many',
      target,
      inverseSide,
      ...options,
    });
    const Tag = entity('Tag', { rank: int }, [], { relations: { posts: manyToMany('Post', 'tags') } });
    const rules = [
      ['title', 'required'],
      ['tags', 'exist', { filter: { rank: 1 } }],
      ['tags', (tags) => tags.length <= 2],
    ];
    const Post = entity('Post', { title: text }, rules, {
      relations: { tags: manyToMany('Tag', 'posts', { joinTable: true }) },
    });
    const { manager } = await database.open([Tag, Post]);
    await manager.insert(Tag, [{ rank: 0 }, { rank: 1 }, { rank: 1 }, { rank: 1 }]);
    await manager.save(Post, { title: '' }, { validate: false });
    const tags = () => manager.createQueryBuilder().relation(Post, 'tags').of(1);
    const posts = (id) => manager.createQueryBuilder().relation(Tag, 'posts').of(id);
    expect(await refusedCodes(tags().add(1))).toEqual({ tags: ['exist'] });
    expect(await refusedCodes(posts(1).add(1))).toEqual({ tags: ['exist'] });
    await tags().add([2, { id: 3 }]);
    expect(await refusedCodes(posts(4).add(1))).toEqual({ tags: ['custom'] });
    await tags().addAndRemove(4, 2);
    expect((await tags().loadMany()).map(({ id }) => id).sort()).toEqual([3, 4]);
  });
});

describeDatabases('what a validation listener assigns during update()', (database) => {
  async function open(assign) {
    const Post = entity('Post', { title: text, slug: text, rank: int }, [['slug', 'string', { max: 5 }]]);
    const dataSource = await database.open([Post]);
    await dataSource.manager.insert(Post, [
      { slug: 'new', rank: 1 },
      { slug: 'old', rank: 2 },
    ]);
    addValidationListener(Post, 'beforeValidate', ({ model }) => void assign(model));
    return {
      update: (title) => dataSource.manager.updateAll(Post, Object.freeze({ title })),
      slugs: () => stored(dataSource, Post, 'slug'),
    };
  }

  test('is judged and written', async () => {
    const { update, slugs } = await open((post) => (post.slug = post.title.toLowerCase()));
    expect(await refusedCodes(update('Too long'))).toEqual({ slug: ['string.tooLong'] });
    await update('NEW');
    expect(await slugs()).toEqual(['new', 'new']);
  });

  test('is refused where the rows disagree', async () => {
    const { update, slugs } = await open((post) => post.rank === 2 && (post.slug = 'x'));
    await expect(update('a')).rejects.toThrow(RuleConfigError);
    await expect(update('a')).rejects.toThrow(/Post\.slug: its listeners give each row .* another value/);
    expect(await slugs()).toEqual(['new', 'old']);
  });
});
