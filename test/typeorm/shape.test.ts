import {
  Column,
  CreateDateColumn,
  DefaultNamingStrategy,
  Entity,
  EntitySchema,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TreeChildren,
  TreeParent,
} from 'typeorm';
import { defineRules } from 'typeorm-rules';
import { typeOf } from '../../src/core/plan/model-type';

import { shapeOf } from '../../src/typeorm/table/shape-from-metadata';
import { describeDatabases } from '../support/databases';

const shape = (target) => shapeOf(typeOf(target))!;

function describeShape(target) {
  const { columns, relations, embeddeds } = shape(target);
  return {
    columns: Object.fromEntries(columns),
    relations: Object.fromEntries([...relations].map(([name, it]) => [name, { ...it, target: it.target() }])),
    embeddeds: Object.fromEntries([...embeddeds].map(([name, target]) => [name, target()])),
  };
}

function decorated() {
  enum Level {
    Low,
    High,
  }
  class Address {
    @Column('int') zip;
  }
  abstract class Base {
    @PrimaryGeneratedColumn() id;
    @CreateDateColumn() createdAt;
  }
  @Entity()
  class Team {
    @PrimaryColumn('varchar') code;
    @OneToMany(() => Player, (player) => player.team) players;
    @OneToOne(() => Player, (player) => player.leads) captain;
  }
  @Entity()
  class Player extends Base {
    @Column('simple-enum', { enum: Level }) level;
    @Column('decimal', { transformer: { to: String, from: Number } }) fee;
    @Column('varchar') teamCode;
    @Column('varchar', { name: 'led' }) ledCode;
    @Column(() => Address) address;
    @ManyToOne(() => Team, (team) => team.players) team;
    @OneToOne(() => Team, (team) => team.captain) @JoinColumn({ name: 'led' }) leads;
    @ManyToMany(() => Team) @JoinTable() formerTeams;
  }
  return { Address, Team, Player };
}

function schemas() {
  class Place {}
  const place = new EntitySchema<any>({ name: 'Place', target: Place, columns: { floor: { type: 'int' } } });
  const id = { type: 'int', primary: true, generated: true } as const;
  const shelf = new EntitySchema<any>({ name: 'Shelf', columns: { id } });
  const book = new EntitySchema<any>({
    name: 'Book',
    columns: { id, shelfId: { type: 'int' }, tags: { type: 'simple-array' } },
    embeddeds: { place: { schema: place } },
    relations: { shelf: { type: 'many-to-one', target: 'Shelf' } },
  });
  return { Place, shelf, book };
}

describe('shapeOf without a data source', () => {
  it('reads own and inherited columns from decorators', () => {
    const { columns } = describeShape(decorated().Player);
    expect(columns).toMatchObject({
      id: { kind: 'integer', isPrimary: true, isGenerated: true },
      createdAt: { kind: 'datetime', isPrimary: false },
      level: { kind: 'enum', enumValues: [0, 1] },
      fee: { kind: 'decimal', hasTransformer: true, isForeignKey: false },
      teamCode: { kind: 'text', isForeignKey: true },
      ledCode: { isForeignKey: true },
    });
  });

  it('tells which side of a relation holds the link', () => {
    const { Player, Team } = decorated();
    expect(describeShape(Player).relations).toMatchObject({
      team: { kind: 'to-one', target: Team, foreignKeys: ['teamCode'], isHeldByTarget: false, inverse: 'players' },
      leads: { kind: 'to-one', foreignKeys: ['ledCode'], referencedKeys: ['code'], isHeldByTarget: false },
      formerTeams: { kind: 'many-to-many', foreignKeys: [], isHeldByTarget: false },
    });
    expect(describeShape(Team).relations).toMatchObject({
      players: { kind: 'one-to-many', isHeldByTarget: true, inverse: 'team' },
      captain: { kind: 'to-one', isHeldByTarget: true },
    });
  });

  it("links a tree's children to their parent", () => {
    class Folder {
      @TreeParent() above;
      @TreeChildren() below;
    }
    expect(shape(Folder).relations.get('below')).toMatchObject({ isHeldByTarget: true, inverse: 'above' });
  });

  it('reads an embedded class', () => {
    const { Player, Address } = decorated();
    expect(describeShape(Player).embeddeds).toEqual({ address: Address });
    expect(shape(Address).columns.get('zip')?.kind).toBe('integer');
  });

  it('reads a schema with its embedded schemas and named relations', () => {
    const { book, shelf, Place } = schemas();
    defineRules(shelf, []);
    expect(describeShape(book)).toMatchObject({
      columns: { id: { isGenerated: true }, shelfId: { isForeignKey: true }, tags: { kind: 'list' } },
      relations: { shelf: { target: shelf, foreignKeys: ['shelfId'] } },
    });
    expect(shape(Place).columns.get('floor')?.kind).toBe('integer');
  });

  it('finds the schema of a class once it is given rules', () => {
    class Note {}
    expect(shape(Note)).toBeUndefined();
    defineRules(new EntitySchema<any>({ name: 'Note', target: Note, columns: { text: { type: String } } }), []);
    expect(shape(Note).columns.get('text')?.kind).toBe('text');
  });

  it('works a shape out once', () => {
    const { Player } = decorated();
    expect(shape(Player)).toBe(shape(Player));
  });
});

describeDatabases(
  'shapeOf with a data source',
  (database) => {
    const open = (entities, options = {}) => database.open(entities, options);

    it('agrees with what the decorators gave', async () => {
      const { Player, Team, Address } = decorated();
      const before = [Player, Team, Address].map(describeShape);
      const provisional = shape(Player);
      await open([Player, Team]);
      expect(shape(Player)).not.toBe(provisional);
      expect([Player, Team, Address].map(describeShape)).toEqual(before);
    });

    it('learns of a schema that only the data source knows', async () => {
      class Memo {}
      const { book, shelf, Place } = schemas();
      const memo = new EntitySchema<any>({
        name: 'Memo',
        target: Memo,
        columns: { id: { type: 'int', primary: true } },
      });
      expect(shape(Memo)).toBeUndefined();
      await open([memo, book, shelf]);
      expect(shape(Memo).columns.get('id')).toMatchObject({ isPrimary: true, isGenerated: false });
      expect(describeShape(book).embeddeds).toEqual({ place: Place });
      expect(shape(Place).columns.get('floor')?.kind).toBe('integer');
    });

    it('follows the naming strategy to a foreign key', async () => {
      class Naming extends DefaultNamingStrategy {
        override joinColumnName(relation) {
          return `${relation}Ref`;
        }
      }
      @Entity()
      class Part {
        @PrimaryColumn('varchar') id;
        @Column('varchar') parentRef;
        @ManyToOne(() => Part) parent;
      }
      expect(shape(Part).columns.get('parentRef')?.isForeignKey).toBe(false);
      await open([Part], { namingStrategy: new Naming() });
      expect(shape(Part).columns.get('parentRef')?.isForeignKey).toBe(true);
    });
  },
  ['sqlite'],
);
