import { BeforeUpdate, Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { describeDatabases } from '../../support/databases';
import { deleteDate, entity, infer, int, make, naturalKey, text, toOne } from '../../support/entities';
import { refusedCodes } from '../../support/issues';

describeDatabases('rules inferred from constraints', (database) => {
  test('a missing many-to-many row is a field error', async () => {
    const Tag = entity('Tag', { name: text });
    const Post = entity('Post', { title: text }, [], {
      relations: { tags: { type: 'many-to-many', target: 'Tag', joinTable: true } },
    });
    const { manager } = await database.open([Tag, Post], infer);
    expect(await refusedCodes(manager.save(Post, { title: 'a', tags: [{ id: 9 }] }))).toEqual({ tags: ['exist'] });
  });

  test('a child that only a listener changes is checked too', async () => {
    @Entity()
    class Cart {
      @PrimaryGeneratedColumn() id;
      @Column('varchar') name;
      @OneToMany(() => Item, (i: any) => i.cart, { cascade: true }) items;
      @BeforeUpdate() copy() {
        for (const item of this.items) item.label = this.name;
      }
    }
    @Entity()
    class Item {
      @PrimaryGeneratedColumn() id;
      @Column('varchar', { length: 3 }) label;
      @ManyToOne(() => Cart, (c: any) => c.items) cart;
    }
    const { manager } = await database.open([Cart, Item], infer);
    const cart = await manager.save(make(Cart, { name: 'a', items: [make(Item, { label: 'a' })] }));
    expect(await refusedCodes(manager.save(Object.assign(cart, { name: 'too long' })))).toEqual({
      'items.0.label': ['string.tooLong'],
    });
  });

  test('a stored row with a soft-deleted parent can still be edited', async () => {
    const Team = entity('Team', { name: text, deletedAt: deleteDate });
    const Player = entity('Player', { name: text, teamId: { type: 'int' } }, [], {
      relations: { team: toOne('Team', { eager: true, nullable: true }) },
    });
    const { manager } = await database.open([Team, Player], infer);
    await manager.save(Team, { name: 'a' });
    await manager.save(Player, { teamId: 1 });
    await manager.softDelete(Team, 1);
    await manager.save(Player, { id: 1, name: 'x', teamId: 1 });
    await manager.update(Player, 1, { name: 'y', teamId: 1 });
    expect(await manager.countBy(Player, { name: 'y' })).toBe(1);
  });

  test('a new row may point at a soft-deleted parent, as its foreign key allows', async () => {
    const Team = entity('Team', { name: text, deletedAt: deleteDate });
    const Audit = entity('Audit', { teamId: int }, [], { relations: { team: toOne('Team') } });
    const { manager } = await database.open([Team, Audit], infer);
    await manager.save(Team, { name: 'a' });
    await manager.softDelete(Team, 1);
    await manager.save(Audit, { teamId: 1 });
    expect(await manager.countBy(Audit, { teamId: 1 })).toBe(1);
  });
});

describeDatabases(
  'a deferred constraint',
  (database) => {
    test('is left to the commit', async () => {
      const Team = entity('Team', { code: naturalKey });
      const Player = entity('Player', { teamCode: text }, [], {
        relations: { team: toOne('Team', { deferrable: 'INITIALLY DEFERRED' }) },
      });
      const { manager } = await database.open([Team, Player], infer);
      await manager.transaction(async (manager) => {
        await manager.insert(Player, { teamCode: 'a' });
        await manager.insert(Team, { code: 'a' });
      });
      expect(await manager.countBy(Player, { teamCode: 'a' })).toBe(1);
    });
  },
  ['postgres'],
);
