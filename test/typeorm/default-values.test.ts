import { Column, CreateDateColumn, Entity, PrimaryGeneratedColumn, VersionColumn } from 'typeorm';
import { loadDefaultValues } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';

class Size {
  @Column('integer', { default: 3 }) width: any;
}

@Entity()
class Ticket {
  @PrimaryGeneratedColumn() id: any;
  @Column('varchar', { default: 'open' }) status: any;
  @Column('varchar', { default: () => "'low'", nullable: true }) priority: any;
  @Column({ type: Boolean, default: false }) isDone: any;
  @Column('varchar', { nullable: true }) note: any;
  @Column(() => Size) size: any;
  @CreateDateColumn() createdAt: any;
  @VersionColumn({ type: 'integer' }) version: any;
}

describeDatabases('loadDefaultValues()', (database) => {
  test('fills in what the database would, apart from what it works out', async () => {
    const { manager } = await database.open([Ticket]);
    const filled = loadDefaultValues(new Ticket());
    expect(filled).toEqual({ status: 'open', priority: 'low', isDone: false, size: { width: 3 } });
    expect(filled.size).toBeInstanceOf(Size);
    const { id } = await manager.save(Ticket, {});
    const { status, priority, isDone, size } = await manager.findOneByOrFail(Ticket, { id });
    expect(filled).toEqual({ status, priority, isDone, size });
  });

  test('keeps what is set, null included', async () => {
    const { manager } = await database.open([Ticket]);
    const filled = loadDefaultValues({ status: 'done', priority: null }, { target: Ticket, manager });
    expect(filled).toMatchObject({ status: 'done', priority: null, isDone: false });
  });
});

test('loadDefaultValues() says so when it knows no table', () => {
  expect(() => loadDefaultValues(new Size())).toThrow(/Size: loadDefaultValues\(\) needs an entity/);
});
