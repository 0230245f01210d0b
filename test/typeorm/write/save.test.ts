import { BeforeInsert, BeforeUpdate, Column, Entity, JoinTable, ManyToMany, PrimaryGeneratedColumn } from 'typeorm';
import { addValidationListener, Rule, RuleConfigError, setScenario } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, pause, stored, text } from '../../support/entities';
import { refusal, refusedCodes } from '../../support/issues';

describeDatabases('save()', (database) => {
  test('gives a plain object the inline methods and events of its entity', async () => {
    class Base {
      status = 'from the constructor';
      #reserved = 'admin';
      beforeValidate(this: any) {
        this.slug = this.name.toLowerCase();
      }
      checkSlug(value) {
        return value !== this.#reserved;
      }
    }
    const Team = entity(
      'Team',
      { name: text, slug: text, status: text },
      [
        ['slug', 'checkSlug'],
        ['status', 'in', { range: ['a'] }],
      ],
      { base: Base },
    );
    const { manager } = await database.open([Team]);
    expect(await refusedCodes(manager.save(Team, { name: 'Admin', checkSlug: 1 }))).toEqual({ slug: ['custom'] });
    await manager.save(Team, { name: 'Blue' });
    expect(await manager.find(Team)).toEqual([{ id: 1, name: 'Blue', slug: 'blue', status: null }]);
  });

  test('puts a record in insert or update, unless a scenario replaces them', async () => {
    const Post = entity('Post', { a: text, b: text, c: text }, [
      ['a', 'required', { on: 'insert' }],
      ['b', 'required', { on: 'update' }],
      ['c', 'required', { on: 'publish' }],
    ]);
    const { manager } = await database.open([Post]);
    expect(await refusedCodes(manager.save(Post, { id: 5 }))).toEqual({ a: ['required'] });
    const post = await manager.save(make(Post, { a: 'x' }));
    expect(await refusedCodes(manager.save(post))).toEqual({ b: ['required'] });
    expect(await refusedCodes(manager.save(post, { scenario: 'publish' }))).toEqual({ c: ['required'] });
    expect(await refusedCodes(manager.save(post))).toEqual({ b: ['required'] });
    setScenario(post, 'publish');
    expect(await refusedCodes(manager.save(post))).toEqual({ c: ['required'] });
    await expect(manager.save(post, { scenario: 'pubilsh' })).rejects.toThrow(RuleConfigError);
  });

  test('is skipped by validate: false alone, and not by listeners: false', async () => {
    const Note = entity('Note', { title: text }, [
      ['title', 'trim'],
      ['title', 'email'],
    ]);
    const dataSource = await database.open([Note]);
    expect(await refusedCodes(dataSource.manager.save(Note, { title: 'x' }, { listeners: false }))).toEqual({
      title: ['email'],
    });
    await dataSource.manager.save(Note, { title: ' x ' }, { validate: false });
    expect(await stored(dataSource, Note, 'title')).toEqual([' x ']);
  });

  test("stores no chunk of a refused call, even in the caller's transaction, and counts from the start", async () => {
    const Note = entity('Note', { title: text }, [
      ['title', 'required'],
      ['title', 'unique'],
    ]);
    const dataSource = await database.open([Note]);
    await dataSource.transaction(async (manager) => {
      const notes = ['a', 'b', 'c', '', 'a'].map((title) => ({ title }));
      expect(await refusedCodes(manager.save(Note, notes, { chunk: 2 }))).toEqual({
        '3.title': ['required'],
        '4.title': ['unique'],
      });
    });
    expect(await stored(dataSource, Note, 'title')).toEqual([]);
  });

  test('reports what is no record, and keeps the message short for many', async () => {
    const Note = entity('Note', { title: text }, [['title', 'required']]);
    const { manager } = await database.open([Note]);
    expect(await refusedCodes(manager.save(Note, [{ title: 'a' }, null, 7]))).toEqual({ 1: ['nested'], 2: ['nested'] });
    const error = await refusal(
      manager.save(
        Note,
        Array.from({ length: 2000 }, () => ({})),
      ),
    );
    expect(error.issues).toHaveLength(2000);
    expect(error.message).toMatch(/^Note is invalid\. .{0,200}\(and 1997 more\)$/);
  });

  test('passes on what a rule or a listener throws, and stores nothing', async () => {
    const fault = new Error('out of order');
    const Note = entity('Note', { title: text }, [['title', (title) => title !== 'rule' || Promise.reject(fault)]]);
    addValidationListener(
      Note,
      'afterValidate',
      ({ model }: any) => model.title === 'listener' && Promise.reject(fault),
    );
    const dataSource = await database.open([Note]);
    for (const title of ['rule', 'listener'])
      await expect(dataSource.manager.save(Note, [{ title: 'fine' }, { title }])).rejects.toBe(fault);
    expect(await stored(dataSource, Note, 'title')).toEqual([]);
  });

  test("stores an accepted '1' as true, and an empty value that its column cannot hold as null", async () => {
    const flag = { type: Boolean, nullable: true };
    const Item = entity(
      'Item',
      { on: flag, yes: flag, count: int, size: int, day: { type: 'date', nullable: true }, note: text },
      [
        ['on', 'boolean'],
        ['yes', 'boolean', { trueValue: 'Y', falseValue: 'N' }],
        ['size', 'trim'],
        [['count', 'size'], 'integer'],
      ],
    );
    const { manager } = await database.open([Item]);
    const given = { on: '1', yes: 'Y', count: [], size: ' ', day: '', note: '' };
    await manager.save(Item, { ...given, id: '' });
    await manager.insert(Item, { ...given });
    await manager.update(Item, (await manager.save(Item, { count: 1, size: 1 })).id, given);
    const expected = { on: true, yes: true, count: null, size: null, day: null, note: '' };
    expect(await manager.find(Item, { order: { id: 'ASC' } })).toEqual([1, 2, 3].map((id) => ({ id, ...expected })));
  });
});

describeDatabases('a partial save()', (database) => {
  test('is judged as the whole row: undefined is not blank, and null is', async () => {
    const Span = entity('Span', { name: text, low: int, high: int }, [
      ['name', 'required'],
      ['high', 'compare', { compareAttribute: 'low', operator: '>' }],
    ]);
    const { manager } = await database.open([Span]);
    await manager.save(Span, { name: 'a', low: 1, high: 5 });
    await manager.save(Span, { id: 1, low: 2 });
    expect(await refusedCodes(manager.save(Span, { id: 1, low: 9 }))).toEqual({ high: ['compare'] });
    expect(await refusedCodes(manager.save(make(Span, { id: 1, name: null })))).toEqual({ name: ['required'] });
    expect(await manager.find(Span)).toEqual([{ id: 1, name: 'a', low: 2, high: 5 }]);
  });

  test('lets no filter or default touch what the caller did not supply', async () => {
    const Note = entity('Note', { title: text, status: text, body: text }, [
      ['title', 'filter', { filter: (title) => `${title}!` }],
      ['status', 'default', { value: 'draft' }],
    ]);
    const { manager } = await database.open([Note]);
    await manager.save(Note, [{ title: 'a', status: 'live' }, { title: 'b' }], { validate: false });
    const changes = [{ id: 1, body: 'x' }, make(Note, { id: 2, body: 'y' })];
    await manager.save(Note, changes);
    expect(await manager.find(Note, { order: { id: 'ASC' } })).toEqual([
      { id: 1, title: 'a', status: 'live', body: 'x' },
      { id: 2, title: 'b', status: null, body: 'y' },
    ]);
  });

  test('leaves a refused record as the caller gave it', async () => {
    const Note = entity('Note', { title: text, body: text }, [['body', 'email']]);
    const { manager } = await database.open([Note]);
    await manager.save(Note, { title: 'a' });
    const changes = make(Note, { id: 1, body: 'x' });
    await refusal(manager.save(changes));
    expect(Object.entries(changes)).toEqual([
      ['id', 1],
      ['body', 'x'],
    ]);
  });

  test('skips a select: false column that was not loaded, but completes a key from it', async () => {
    const User = entity('User', { name: text, secret: { ...text, select: false } }, [
      ['secret', 'default', { value: 'fresh' }],
      ['secret', 'required'],
      ['name', 'unique', { targetAttribute: ['name', 'secret'] }],
    ]);
    const { manager } = await database.open([User]);
    await manager.save(User, [
      { name: 'a', secret: 's' },
      { name: 'b', secret: 's' },
    ]);
    const user = await manager.findOneByOrFail(User, { id: 2 });
    expect(await refusedCodes(manager.save(Object.assign(user, { name: 'a' })))).toEqual({ name: ['unique'] });
    await manager.save(Object.assign(user, { name: 'c' }));
    expect(await manager.countBy(User, { secret: 's' })).toBe(2);
  });
});

@Entity()
class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') name!: string;
}

@Entity()
class Account {
  @PrimaryGeneratedColumn() id!: number;

  @Column('varchar', { nullable: true }) name!: string;

  @Column('varchar', { select: false })
  @Rule.string({ min: 8, max: 12, skipOnUnchanged: true })
  password!: string;

  @Rule.email()
  invitee?: string;

  @ManyToMany(() => Tag)
  @JoinTable()
  @Rule.custom((tags: Tag[]) => tags.length <= 2)
  @Rule.exist()
  tags!: Tag[];

  hashed = 0;

  @BeforeInsert()
  @BeforeUpdate()
  hash() {
    this.hashed += 1;
    if (this.password && !this.password.startsWith('$')) this.password = `$hash of ${this.password}`;
  }
}

describeDatabases('save() and entity listeners', (database) => {
  let manager;
  beforeEach(async () => ({ manager } = await database.open([Account, Tag])));

  test('the rules see the typed password, and the listener runs once, only after they pass', async () => {
    const account = make(Account, { password: 'x' });
    expect(await refusedCodes(manager.save(account))).toEqual({ password: ['string.tooShort'] });
    expect(account).toMatchObject({ password: 'x', hashed: 0 });
    await manager.save(Object.assign(account, { password: 'long enough' }));
    expect(account).toMatchObject({ password: '$hash of long enough', hashed: 1 });
  });

  test('skipOnUnchanged spares the stored hash, however the record came by it', async () => {
    const account = await manager.save(make(Account, { password: 'long enough' }));
    await manager.save(Object.assign(account, { name: 'a' }));
    await manager.save(Account, { id: 1, name: 'b', password: account.password });
    await manager.update(Account, 1, { name: 'c', password: account.password });
    expect(await refusedCodes(manager.save(Object.assign(account, { password: 'x' })))).toEqual({
      password: ['string.tooShort'],
    });
  });

  test('a save that changes only a non-column attribute or a many-to-many relation is validated', async () => {
    const tags = await manager.save(
      Tag,
      ['a', 'b', 'c'].map((name) => ({ name })),
    );
    const account = await manager.save(make(Account, { password: 'long enough' }));
    expect(await refusedCodes(manager.save(Account, { id: 1, invitee: 'x' }))).toEqual({ invitee: ['email'] });
    expect(await refusedCodes(manager.save(Object.assign(account, { tags })))).toEqual({ tags: ['custom'] });
    expect(await refusedCodes(manager.save(Object.assign(account, { tags: [tags[0], { id: 99 }] })))).toEqual({
      tags: ['exist'],
    });
    await manager.save(Object.assign(account, { tags: tags.slice(1) }));
    expect((await manager.findOne(Account, { where: { id: 1 }, relations: { tags: true } })).tags).toHaveLength(2);
  });
});

describeDatabases('concurrent and nested saves', (database) => {
  test('keep their own scenario, locale and context', async () => {
    const seen: unknown[] = [];
    const record = async (title, { scenario, locale, context, manager }) => {
      await pause(5);
      if (title === 'outer') await manager.save(Note, { title: 'inner' });
      seen.push([title, scenario, locale, context]);
    };
    const Note = entity('Note', { title: text }, [
      ['title', record],
      ['title', 'safe', { on: ['a', 'b'] }],
    ]);
    const { manager } = await database.open([Note]);
    await Promise.all([
      manager.save(Note, { title: 'outer' }, { scenario: 'a', locale: 'de', context: 1 }),
      manager.save(Note, { title: 'other' }, { scenario: 'b', locale: 'fr', context: 2 }),
    ]);
    expect(seen.sort()).toEqual([
      ['inner', 'default', undefined, undefined],
      ['other', 'b', 'fr', 2],
      ['outer', 'a', 'de', 1],
    ]);
  });

  test('validate: false does not reach a save that a listener starts', async () => {
    const Log = entity('Log', { line: text }, [['line', 'required']]);
    const Note = entity('Note', { title: text });
    const dataSource = await database.open([Note, Log]);
    dataSource.subscribers.push({
      listenTo: () => Note,
      afterInsert: ({ manager }) =>
        manager.createQueryBuilder().insert().into(Log).values({}).callListeners(false).execute(),
    });
    expect(await refusedCodes(dataSource.manager.save(Note, { title: 'a' }, { validate: false }))).toEqual({
      line: ['required'],
    });
  });
});

describeDatabases('a save in a migration', (database) => {
  test('may follow a statement that creates a table', async () => {
    const Role = entity('Role', { name: text }, [['name', 'unique']]);
    class Seed1700000000000 {
      async up(runner) {
        await runner.query('CREATE TABLE extra (n int)');
        await runner.manager.save(Role, { name: 'admin' });
        await runner.manager.insert(Role, { name: 'guest' });
      }
    }
    const dataSource = await database.open([Role], { migrations: [Seed1700000000000] });
    await dataSource.runMigrations();
    expect(await stored(dataSource, Role, 'name')).toEqual(['admin', 'guest']);
  });
});
