import {
  ChildEntity,
  Column,
  DeleteDateColumn,
  Entity,
  ForeignKey,
  Index,
  JoinTable,
  ManyToMany,
  ManyToOne,
  PrimaryGeneratedColumn,
  TableInheritance,
  Unique,
} from 'typeorm';
import { defineRules, Rule } from 'typeorm-rules';
import { checkRules } from '../../../src/cli/check/check';
import { describeDatabases } from '../../support/databases';
import { entity, int, text } from '../../support/entities';

describeDatabases('check', (database) => {
  const check = async (...entities) => checkRules(await database.create(entities).initialize());
  const fixes = ({ findings }) => findings.map(({ entity, attribute, fix }) => `${entity}.${attribute}: ${fix}`);

  function shop() {
    @Entity('teams')
    class Team {
      @PrimaryGeneratedColumn() id;
      @Column('varchar') code;
    }
    class Address {
      @Column('varchar') @Rule.unique() zip;
    }
    @Entity('players')
    class Player {
      @PrimaryGeneratedColumn() id;
      @Column('varchar') @Rule.unique({ on: 'register' }) email;
      @Column('int') @Rule.unique({ targetAttribute: ['teamId', 'shirt'] }) shirt;
      @Column('int') @Rule.exist({ targetClass: () => Team, targetAttribute: 'id' }) teamId;
      @Column('varchar') @Rule.exist({ targetClass: () => Team, targetAttribute: 'code' }) rivalCode;
      @ManyToOne(() => Team) @Rule.exist({ filter: { code: 'a' } }) former;
      @ManyToMany(() => Team) @JoinTable() @Rule.exist() favourites;
      @Column(() => Address) address;
    }
    return { Team, Player };
  }

  test('names each rule that nothing backs, with the decorator that would', async () => {
    const { Team, Player } = shop();
    expect(fixes(await check(Team, Player))).toEqual([
      "Player.email: add @Unique(['email']) to Player",
      "Player.shirt: add @Unique(['teamId', 'shirt']) to Player",
      "Player.teamId: add @ForeignKey(() => Team, ['teamId'], ['id']) to Player",
      "Player.rivalCode: add @Unique(['code']) to Team; add @ForeignKey(() => Team, ['rivalCode'], ['code']) to Player",
      "Player.address.zip: add @Unique(['address.zip']) to Player",
    ]);
  });

  test('is clean once those decorators are added', async () => {
    const { Team, Player } = shop();
    for (const key of [['email'], ['teamId', 'shirt'], ['address.zip']]) Unique(key)(Player);
    Unique(['code'])(Team);
    ForeignKey(() => Team, ['teamId'], ['id'])(Player);
    ForeignKey(() => Team, ['rivalCode'], ['code'])(Player);
    expect(await check(Team, Player)).toEqual({ findings: [], notes: [], entities: 2, rules: 7 });
  });

  test('words the fix for a schema, and for a relation without its constraint', async () => {
    const relations = { boss: { type: 'many-to-one', target: 'User', createForeignKeyConstraints: false } };
    const rules = [
      ['a', 'unique', { targetAttribute: ['a', 'b'], targetAttributeJunction: 'or' }],
      ['boss', 'exist'],
      ['twinId', 'exist', { targetAttribute: 'id' }],
    ];
    const User = entity('User', { a: { ...text, unique: true }, b: text, twinId: int }, rules, { relations });
    expect(fixes(await check(User))).toEqual([
      "User.a: add uniques: [{ columns: ['b'] }] to the schema of User",
      'User.boss: remove createForeignKeyConstraints: false from User.boss',
      "User.twinId: add foreignKeys: [{ target: 'User', columnNames: ['twinId'], referencedColumnNames: ['id'] }] to the schema of User",
    ]);
  });

  test('only notes a rule that no constraint could back', async () => {
    const Tag = entity('Tag', { name: text });
    const Post = entity('Post', { title: text, tagIds: { type: 'simple-array' } }, [
      ['title', 'unique', { targetClass: () => Tag, targetAttribute: 'name' }],
      ['tagIds', 'each', { rule: ['exist', { targetClass: () => Tag, targetAttribute: 'id' }] }],
    ]);
    expect(await check(Tag, Post)).toMatchObject({
      findings: [],
      notes: [
        { code: 'unbackable', attribute: 'title', rule: 'unique' },
        { code: 'unbackable', attribute: 'tagIds', rule: 'exist' },
      ],
    });
  });

  test('reports an inherited rule once, and keeps deleted rows and other classes out of the index', async () => {
    @Entity('animals')
    @TableInheritance({ column: { name: 'kind', type: 'varchar' } })
    class Animal {
      @PrimaryGeneratedColumn() id;
      @Column('varchar') @Rule.unique() name;
      @DeleteDateColumn() goneAt;
    }
    @ChildEntity()
    class Dog extends Animal {
      @Column('varchar') @Rule.unique({ withDeleted: true }) chip;
    }
    const report = await check(Dog, Animal);
    if (database.name === 'mariadb') {
      expect(fixes(report)).toEqual(["Animal.name: add @Unique(['name']) to Animal"]);
      expect(report.notes).toMatchObject([{ entity: 'Dog', message: expect.stringContaining('partial index') }]);
      return;
    }
    expect(fixes(report)).toEqual([
      `Animal.name: add @Index(['name'], { unique: true, where: '"goneAt" IS NULL' }) to Animal`,
      `Dog.chip: add @Index(['chip'], { unique: true, where: \`"kind" IN ('Dog')\` }) to Dog`,
    ]);
    Index(['name'], { unique: true, where: '"goneAt" IS NULL' })(Animal);
    Index(['chip'], { unique: true, where: `"kind" IN ('Dog')` })(Dog);
    expect(fixes(await check(Dog, Animal))).toEqual([]);
  });

  test('wants an index that ignores case for a rule that does', async () => {
    @Entity('users')
    class User {
      @PrimaryGeneratedColumn() id;
      @Column('varchar', { unique: true }) @Rule.unique({ caseSensitive: false }) email;
    }
    const dataSource = await database.create([User]).initialize();
    // MariaDB's default collation already does.
    if (database.name === 'mariadb') return expect(fixes(checkRules(dataSource))).toEqual([]);
    const sql = `CREATE UNIQUE INDEX "users_email_lower" ON "users" ((LOWER("email")))`;
    expect(fixes(checkRules(dataSource))).toEqual([
      `User.email: run ${sql} in a migration, and add @Index('users_email_lower', { synchronize: false }) to User`,
    ]);
    await dataSource.query(sql);
    Index('users_email_lower', { synchronize: false })(User);
    expect(fixes(await check(User))).toEqual([]);
  });

  test('shows the mistakes of every entity, scenario, lookup and nested model', async () => {
    class Settings {}
    defineRules(Settings, [['theme', 'in', {}]] as any);
    const A = entity('A', { name: text }, [['name', 'string', { maks: 3 }]]);
    const B = entity('B', { name: text, settings: { type: 'simple-json' } }, [
      ['name', 'unique', { targetAttribute: 'nmae', on: 'rare' }],
      ['name', 'exist', { targetRelation: 'team' }],
      ['id', 'unique', { filter: { actve: true } }],
      ['settings', 'nested', { type: () => Settings }],
    ]);
    const mistake = (entity, attribute, rule, words) => ({
      code: 'mistake',
      entity,
      attribute,
      rule,
      message: expect.stringContaining(words),
    });
    expect((await check(A, B)).findings).toEqual([
      mistake('A', 'name', 'string', 'maks'),
      mistake('B', 'name', 'unique', '"nmae" is not a column'),
      mistake('B', 'name', 'exist', '"team" is not a relation'),
      mistake('B', 'id', 'unique', 'actve'),
      mistake('Settings', 'theme', 'in', 'range'),
    ]);
  });

  test('does not pass a data source without any rule', async () => {
    await expect(check(entity('A', { name: text }))).rejects.toThrow('No entity has rules.');
  });
});
