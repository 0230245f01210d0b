import { AfterLoad, Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { defineRules, Rule } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { stored } from '../../support/entities';
import { outcomeOf, refusedCodes } from '../../support/issues';

describeDatabases('a rule that reads a getter', (database) => {
  async function open() {
    @Entity('line')
    class Line {
      @PrimaryGeneratedColumn() id!: number;
      @Column('varchar', { nullable: true }) note;
      @Column('int') price;
      @Column('int') count;
      @Column('int', { default: 0 }) @Rule.compare({ compareAttribute: 'total', operator: '<=' }) discount;
      parts;

      @Rule.number({ max: 100 }) get total() {
        return this.price * this.count;
      }

      @Rule.required() get partCount() {
        return this.id === undefined ? 0 : this.parts.length;
      }
    }
    const dataSource = await database.open([Line]);
    const lines = dataSource.getRepository(Line);
    await lines.insert({ price: 10, count: 5 });
    return { Line, dataSource, lines };
  }

  test('runs where an update changes what the getter reads', async () => {
    const { Line, dataSource, lines } = await open();
    expect(await refusedCodes(lines.update(1, { count: 11 }))).toEqual({ total: ['number.tooBig'] });
    expect(await refusedCodes(lines.increment({ id: 1 }, 'price', 11))).toEqual({ total: ['number.tooBig'] });
    await lines.update(1, { count: 10 });
    expect(await stored(dataSource, Line, 'count')).toEqual([10]);
  });

  test('compares with what the getter makes of the stored row', async () => {
    const { lines } = await open();
    expect(await refusedCodes(lines.update(1, { discount: 51 }))).toEqual({ discount: ['compare'] });
    await lines.update(1, { discount: 50 });
    expect(await refusedCodes(lines.update(1, { count: 4 }))).toEqual({ discount: ['compare'] });
  });

  test('does not count for an update of something else', async () => {
    const { Line, dataSource, lines } = await open();
    await dataSource.query('UPDATE line SET price = 1000');
    await lines.update(1, { note: 'dear' });
    expect(await stored(dataSource, Line, 'note')).toEqual(['dear']);
  });

  test('lets only one of two updates through that together break it', async () => {
    const { lines } = await open();
    const outcomes = await Promise.all(
      [{ price: 20 }, { count: 10 }].map((values) => outcomeOf(lines.update(1, values))),
    );
    expect(outcomes).toEqual(expect.arrayContaining(['saved', { total: ['number.tooBig'] }]));
  });
});

describeDatabases('a field that @AfterLoad computes', (database) => {
  async function open(rule, validation?) {
    const heard = jest.fn();
    @Entity('team')
    class Team {
      @PrimaryGeneratedColumn() id!: number;
      @Column('varchar', { unique: true }) code;
      @Column('int', { default: 1 }) level;
      @Column('int', { default: 0 }) seats;
      limit = 10;

      @AfterLoad() computeLimit() {
        heard();
        this.limit = this.level * 10;
      }
    }
    defineRules(Team, [['seats', ...rule]]);
    const dataSource = await database.open([Team], { validation });
    await dataSource.query("INSERT INTO team (code, level) VALUES ('a', 3)");
    return { teams: dataSource.getRepository(Team), heard };
  }

  const RULES = {
    'a custom rule': [(seats, { model }) => seats <= model.limit],
    compare: ['compare', { compareAttribute: 'limit', operator: '<=' }],
  };

  test.each(Object.entries(RULES))('is there for %s in update() and upsert()', async (_, rule) => {
    const { teams } = await open(rule);
    const writes = [
      (values) => teams.update(1, values),
      (values) => teams.upsert(Object.assign(values, { code: 'a' }), ['code']),
    ];
    for (const write of writes) {
      const values = { seats: 30 };
      await write(values);
      expect(values).not.toHaveProperty('limit');
      expect(Object.keys(await refusedCodes(write({ seats: 31 })))).toEqual(['seats']);
    }
  });

  test('is there in the mode report', async () => {
    const onInvalid = jest.fn();
    const { teams } = await open(RULES.compare, { mode: 'report', onInvalid });
    await teams.save({ id: 1, seats: 30 });
    expect(onInvalid).not.toHaveBeenCalled();
    await teams.save({ id: 1, seats: 31 });
    expect(onInvalid).toHaveBeenCalledTimes(1);
  });

  test('is not computed for a rule that reads only columns', async () => {
    const { teams, heard } = await open([(seats, { model }) => seats <= model.level]);
    await teams.update(1, { seats: 3 });
    expect(heard).not.toHaveBeenCalled();
  });
});
