import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import {
  ChildEntity,
  Column,
  Entity,
  EntitySchema,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  TableInheritance,
  ViewColumn,
  ViewEntity,
} from 'typeorm';
import { addValidationListener, audit, defineRules, Rule, RuleConfigError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, pause, stored, text } from '../../support/entities';

const brief = ({ findings }) =>
  findings.map(({ entity, key, attribute, code }) => `${entity} ${Object.values(key)} ${attribute} ${code}`);

describeDatabases('audit', (database) => {
  /** A data source that is not enabled, so that it stores whatever it is given. */
  async function filled(entities, ...tables) {
    const dataSource = await database.create(entities).initialize();
    for (const [at, rows] of tables.entries()) await insert(dataSource, entities[at], rows);
    database.queries.length = 0;
    return dataSource;
  }

  async function insert(dataSource, target, rows) {
    for (let from = 0; from < rows.length; from += 400) {
      const query = dataSource.createQueryBuilder().insert().into(target).updateEntity(false);
      await query.values(rows.slice(from, from + 400)).execute();
    }
  }

  test('reports entity, key, attribute and code, with totals per rule and no other value', async () => {
    const User = entity('User', { email: text, age: int }, [
      ['email', 'email'],
      ['age', 'integer', { min: 18 }],
    ]);
    const rows = [
      { email: 'ann@example.com', age: 3 },
      { email: 'secret', age: 4 },
      { email: 'bo@example.com', age: 30 },
    ];
    expect(await audit(await filled([User], rows))).toEqual({
      rows: 3,
      invalidRows: 2,
      entities: [{ entity: 'User', rows: 3, invalidRows: 2 }],
      totals: [
        { entity: 'User', attribute: 'age', code: 'integer.tooSmall', count: 2 },
        { entity: 'User', attribute: 'email', code: 'email', count: 1 },
      ],
      findings: [
        { entity: 'User', key: { id: 1 }, attribute: 'age', code: 'integer.tooSmall' },
        { entity: 'User', key: { id: 2 }, attribute: 'email', code: 'email' },
        { entity: 'User', key: { id: 2 }, attribute: 'age', code: 'integer.tooSmall' },
      ],
    });
  });

  test('judges a value after its filters and defaults, and stores none of them', async () => {
    const User = entity('User', { email: text, role: text }, [
      ['email', 'trim'],
      ['role', 'default', { value: 'member' }],
      [['email', 'role'], 'required'],
      ['email', 'email'],
      ['email', 'unique'],
    ]);
    const emails = [' ann@example.com', '  ', 'bo@example.com', ' bo@example.com'];
    const dataSource = await filled(
      [User],
      emails.map((email) => ({ email })),
    );
    expect(brief(await audit(dataSource))).toEqual(['User 2 email required', 'User 4 email unique']);
    expect(database.reads).toEqual(database.queries);
    expect(await stored(dataSource, User, 'email')).toEqual(emails);
  });

  test('finds every duplicate, within a page and across pages, with one lookup a page', async () => {
    const User = entity('User', { name: text }, [['name', 'unique']]);
    const rows = Array.from({ length: 2100 }, (_, at) => ({
      name: [4, 5, 2050].includes(at) ? 'duplicate' : `n${at}`,
    }));
    const report = await audit(await filled([User], rows));
    expect(brief(report)).toEqual(['User 5 name unique', 'User 6 name unique', 'User 2051 name unique']);
    expect(report.rows).toBe(2100);
    expect(database.queries).toHaveLength(6);
    expect(database.queries.join()).not.toMatch(/OFFSET [1-9]/);
  });

  test('does not trust a constraint that is declared but missing in the database', async () => {
    const tables = (isBacked) => {
      const Team = entity('Team', { name: text });
      const team = { type: 'many-to-one', target: 'Team', createForeignKeyConstraints: isBacked };
      const rules = [
        ['name', 'unique'],
        ['team', 'exist'],
      ];
      return [entity('User', { name: { ...text, unique: isBacked } }, rules, { relations: { team } }), Team];
    };
    const rows = [{ name: 'a', team: { id: 1 } }, { name: 'a' }, { name: 'b', team: { id: 9 } }];
    await filled(tables(false), rows, [{ name: 'x' }]);
    const dataSource = await database.open(tables(true), { synchronize: false, dropSchema: false });
    expect(brief(await audit(dataSource))).toEqual(['User 1 name unique', 'User 2 name unique', 'User 3 team exist']);
  });

  test.each([false, true])('sees a required relation that is missing (lazy: %s)', async (lazy) => {
    const Team = entity('Team', { name: text });
    const relations = { team: { type: 'many-to-one', target: 'Team', lazy } };
    const User = entity('User', { name: text }, [['team', 'required']], { relations });
    const dataSource = await filled([Team, User], [{ name: 'x' }], [{ name: 'a', team: { id: 1 } }, { name: 'b' }]);
    expect(brief(await audit(dataSource))).toEqual(['User 2 team required']);
  });

  test('pages by a composite key, also where two keys are spelt alike when joined', async () => {
    const key = { type: 'varchar', length: 20, primary: true };
    const Cell = entity('Cell', { x: key, y: key, size: int }, [
      ['size', 'required'],
      ['y', 'unique', { targetAttribute: ['x', 'y'] }],
    ]);
    const rows = Array.from({ length: 1500 }, (_, at) => ({
      x: `x${at % 7}`,
      y: `y${at}`,
      size: at === 1499 ? null : 1,
    }));
    const report = await audit(await filled([Cell], [...rows, { x: 'a', y: 'b_c', size: 1 }, { x: 'a_b', y: 'c' }]));
    expect(report.rows).toBe(1502);
    expect(report.findings.map((finding) => finding.key)).toEqual([
      { x: 'a_b', y: 'c' },
      { x: 'x1', y: 'y1499' },
    ]);
  });

  test('leaves out rules about what is not stored, and those for changed values only', async () => {
    class Base {
      acceptsTerms = false;
      get token() {
        return undefined;
      }
      get initial() {
        return (this as any).name[0];
      }
    }
    const rules = [
      [['passwordRepeat', 'token', 'team.name'], 'required'],
      ['acceptsTerms', 'compare', { compareValue: true }],
      ['password', 'compare'],
      ['password', 'string', { max: 8, skipOnUnchanged: true }],
      ['avatar', 'image'],
      ['initial', 'in', { range: ['a'] }],
    ];
    const User = entity('User', { name: text, password: text, avatar: text }, rules, { base: Base });
    const rows = ['ann', 'bo'].map((name) => ({ name, password: 'a-long-hash', avatar: 'ann.png' }));
    expect(brief(await audit(await filled([User], rows)))).toEqual(['User 2 initial in']);
  });

  test('reads a select: false column only if a rule needs it', async () => {
    const hidden = { ...text, select: false };
    const User = entity('User', { pin: hidden, photo: hidden }, [
      ['pin', 'required'],
      ['pin', 'unique'],
    ]);
    const dataSource = await filled([User], [{ pin: '1' }, { pin: null }, { pin: '1' }, { pin: '2' }]);
    expect(brief(await audit(dataSource))).toEqual(['User 1 pin unique', 'User 2 pin required', 'User 3 pin unique']);
    expect(database.queries.join()).not.toContain('photo');
  });

  test('checks inside JSON and lists, and totals the items of a list together', async () => {
    const Post = entity('Post', { tags: { type: 'simple-array' }, settings: { type: 'simple-json' } }, [
      ['tags', 'each', { rule: ['string', { max: 2 }] }],
      ['settings.theme', 'required'],
    ]);
    const report = await audit(await filled([Post], [{ tags: ['long', 'ok', 'longer'], settings: {} }]));
    expect(brief(report)).toEqual([
      'Post 1 tags.0 string.tooLong',
      'Post 1 tags.2 string.tooLong',
      'Post 1 settings.theme required',
    ]);
    expect(report.totals[0]).toEqual({ entity: 'Post', attribute: 'tags', code: 'string.tooLong', count: 2 });
  });

  test('checks embedded objects, and passes over views and junction tables', async () => {
    class Address {
      @Column('varchar', { nullable: true }) @Rule.required() @Rule.unique() zip;
      @Rule.required() confirmation;
    }
    @Entity('shops')
    class Shop {
      @PrimaryGeneratedColumn() id;
      @Column(() => Address) address;
      @ManyToMany(() => Shop) @JoinTable({ name: 'partners' }) @Rule.required() @Rule.exist() partners;
      @ManyToOne(() => Shop) @Rule.nested() parent;
    }
    @ViewEntity('shop_ids', { expression: 'SELECT id FROM shops' })
    class ShopId {
      @ViewColumn() @Rule.integer({ min: 9 }) id;
    }
    const dataSource = await filled(
      [Shop, ShopId],
      ['1', null, '1', '2'].map((zip) => ({ address: { zip } })),
    );
    const report = await audit(dataSource, { infer: true });
    expect(brief(report)).toEqual([
      'Shop 1 address.zip unique',
      'Shop 2 address.zip required',
      'Shop 3 address.zip unique',
    ]);
    expect(report.entities).toHaveLength(1);
    await expect(audit(dataSource, { entities: [ShopId] })).rejects.toThrow('ShopId is a view');
  });

  test('checks each row of a single-table hierarchy once, by its own class', async () => {
    @Entity('animals')
    @TableInheritance({ column: { name: 'kind', type: 'varchar' } })
    class Animal {
      @PrimaryGeneratedColumn() id;
      @Column('varchar', { nullable: true }) @Rule.required() name;
    }
    @ChildEntity()
    class Dog extends Animal {
      @Column('varchar', { nullable: true }) @Rule.required() breed;
    }
    @ChildEntity()
    class Puppy extends Dog {
      @Column('int', { nullable: true }) @Rule.required() weeks;
    }
    const dataSource = await filled([Animal, Dog, Puppy]);
    await dataSource.query("INSERT INTO animals (kind) VALUES ('Animal'), ('Dog'), ('Extinct')");
    await dataSource.query("INSERT INTO animals (kind, name, breed) VALUES ('Puppy', 'Rex', 'pug')");
    const ofDogs = ['Dog 2 breed required', 'Dog 2 name required', 'Puppy 4 weeks required'];
    const report = await audit(dataSource);
    expect(brief(report).sort()).toEqual(['Animal 1 name required', 'Animal 3 name required', ...ofDogs]);
    expect(report.rows).toBe(4);
    expect(brief(await audit(dataSource, { entities: [Dog, 'Puppy'] })).sort()).toEqual(ofDogs);
  });

  test('checks soft-deleted rows unless told not to, and takes them for no rivals', async () => {
    const deletedAt = { type: Date, deleteDate: true, nullable: true };
    const schema = new EntitySchema<any>({
      name: 'Note',
      columns: { id: { type: 'int', primary: true }, slug: text, deletedAt } as any,
    });
    defineRules(schema, [
      ['slug', 'required'],
      ['slug', 'unique'],
    ]);
    const dataSource = await filled([schema], [{ id: 1, slug: 'a' }, { id: 2, slug: 'a' }, { id: 3 }]);
    await dataSource.manager.softDelete(schema, [2, 3]);
    expect(brief(await audit(dataSource, { entities: [schema] }))).toEqual(['Note 3 slug required']);
    expect(await audit(dataSource, { withDeleted: false })).toMatchObject({ rows: 1, invalidRows: 0 });
  });

  test('runs in default and update, or in the scenario that is given, with the context', async () => {
    const User = entity('User', { a: text, b: text, c: text }, [
      ['a', 'required', { on: 'update' }],
      ['b', 'required', { on: 'insert' }],
      ['c', 'required', { on: 'publish', when: (_model, _attribute, context) => context === 'strict' }],
    ]);
    const Tag = entity('Tag', { name: text }, [['name', 'required']]);
    const dataSource = await filled([User, Tag], [{ a: null }], [{ name: null }]);
    expect(brief(await audit(dataSource))).toEqual(['User 1 a required', 'Tag 1 name required']);
    expect(brief(await audit(dataSource, { scenario: 'publish', context: 'strict' }))).toEqual(['User 1 c required']);
    await expect(audit(dataSource, { scenario: 'pubish' })).rejects.toThrow('No entity has scenario "pubish"');
    await expect(audit(dataSource, { entities: [Tag], scenario: 'publish' })).rejects.toThrow('Tag has no scenario');
  });

  test('shows what inference would refuse, without turning it on', async () => {
    const User = entity('User', { name: { type: 'varchar', length: 9, unique: true } });
    const dataSource = await database.open([User]);
    await dataSource.manager.insert(User, [{ name: '' }, { name: 'ann' }]);
    await expect(audit(dataSource)).rejects.toThrow('No entity has rules');
    expect(brief(await audit(dataSource, { infer: true }))).toEqual(['User 1 name required']);
    await dataSource.manager.delete(User, 1);
    await expect(dataSource.manager.save(User, { name: '' })).resolves.toMatchObject({ name: '' });
  });

  test('makes a finding of a row for which user code throws, and goes on', async () => {
    const User = entity('User', { name: text }, [
      ['name', 'filter', { filter: (name) => `${name}!` }],
      ['name', 'string', { max: 3 }],
      ['name', (name) => name !== 'b!' || Promise.reject(new Error('rule'))],
    ]);
    const stop = addValidationListener(User, 'beforeValidate', ({ model }: any) => {
      if (model.name === 'c') throw new Error('listener');
      return model.name !== 'd';
    });
    const dataSource = await filled(
      [User],
      ['aa', 'b', 'c', 'd', 'eee'].map((name) => ({ name })),
    );
    const thrown: string[] = [];
    const report = await audit(dataSource, {
      onException: (error: any, { key }) => thrown.push(`${key.id} ${error.message}`),
    });
    stop();
    expect(brief(report)).toEqual([
      'User 2 * exception',
      'User 3 * exception',
      'User 4 * cancelled',
      'User 5 name string.tooLong',
    ]);
    expect(thrown).toEqual(['2 rule', '3 listener']);
  });

  test('ends on a mistake in the rules, a failed query, and a row that cannot be read', async () => {
    const A = entity('A', { name: text }, [['name', 'unique', { targetAttribute: 'nmae' }]]);
    const B = entity('B', { name: text }, [['name', (_, { manager }) => manager.query('SELECT * FROM nowhere')]]);
    const transformer = { to: (value) => value, from: JSON.parse };
    const C = entity('C', { name: { ...text, transformer } }, [['name', 'required']]);
    const dataSource = await filled([A, B, C], [{ name: 'a' }], [{ name: 'b' }], [{ name: 'c' }]);
    await expect(audit(dataSource, { entities: [A] })).rejects.toThrow(RuleConfigError);
    await expect(audit(dataSource, { entities: [B] })).rejects.toThrow('nowhere');
    await expect(audit(dataSource, { entities: [C] })).rejects.toThrow('C could not be read');
    await expect(audit(dataSource, { entities: ['D'] })).rejects.toThrow('no entity "D". It has A, B, C.');
    await expect(audit(dataSource, { entitys: [] } as any)).rejects.toThrow('no option "entitys"');
  });

  test('hands findings over as it goes, waits for them to be taken, and tells its progress', async () => {
    const User = entity('User', { name: text }, [['name', 'required']]);
    const dataSource = await filled(
      [User],
      Array.from({ length: 1001 }, (_, at) => ({ name: at % 1000 ? 'a' : '' })),
    );
    const events: unknown[] = [];
    const report = await audit(dataSource, {
      onFinding: ({ key }) => pause().then(() => events.push(key.id)),
      onProgress: (progress) => events.push(progress),
    });
    const progress = (done) => ({ entity: 'User', done, total: 1001 });
    expect(events).toEqual([1, progress(1000), 1001, progress(1001)]);
    expect(report).toMatchObject({ invalidRows: 2, findings: [] });
  });

  test('opens a data source without changing its database, and leaves it as it was', async () => {
    await filled([entity('User', { name: text })], [{ name: '' }]);
    class Wipe1700000000000 {
      up = (runner) => runner.clearTable('user');
      down() {}
    }
    const entities = [
      entity('User', { name: text }, [['name', 'required']]),
      entity('Extra', { id: { type: 'uuid', primary: true, generated: 'uuid' } }),
    ];
    const options = {
      migrationsRun: true,
      migrations: [Wipe1700000000000],
      cache: { alwaysEnabled: true },
      enableWAL: true,
    };
    const dataSource = database.create(entities, options);
    const before = { ...dataSource.options };
    expect(brief(await audit(dataSource, { onProgress() {} }))).toEqual(['User 1 name required']);
    expect(database.reads).toEqual(database.queries);
    expect(dataSource.isInitialized).toBe(false);
    expect(dataSource.options).toStrictEqual(before);
    expect(dataSource.queryResultCache).toBeDefined();
  });

  test('neither reads nor fills the query cache of an open data source', async () => {
    const User = entity('User', { name: text }, [['name', 'unique']]);
    const dataSource = await database.open([User], { cache: { alwaysEnabled: true } });
    await dataSource.manager.insert(User, { name: 'a' });
    database.queries.length = 0;
    await audit(dataSource, { onProgress() {} });
    expect(database.queries.join()).not.toContain('cache');
  });

  if (database.name === 'sqlite') {
    test('creates no SQLite file, and no folder for one', async () => {
      const file = join(`${database.connection.database}.folder`, 'missing.sqlite');
      const dataSource = database.create([entity('User', { name: text }, [['name', 'required']])], { database: file });
      await expect(audit(dataSource)).rejects.toThrow(`There is no SQLite file "${file}".`);
      expect(existsSync(dirname(file))).toBe(false);
    });
  } else {
    test('reads the primary', async () => {
      const User = entity('User', { name: text }, [['name', 'unique']], { tableName: 'people' });
      await filled([User], [{ name: 'a' }, { name: 'a' }]);
      const { url } = database.connection;
      // The server's own database has no such table.
      const slave = new URL(database.name === 'postgres' ? 'postgres' : 'mysql', url).href;
      const replication = { master: { url }, slaves: [{ url: slave }] };
      const dataSource = await database.open([User], {
        url: undefined,
        replication,
        synchronize: false,
        dropSchema: false,
      });
      await expect(dataSource.manager.count(User)).rejects.toThrow();
      expect(await audit(dataSource, { onProgress() {} })).toMatchObject({ invalidRows: 2 });
    });
  }
});
