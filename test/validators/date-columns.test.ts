import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { Rule } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { entity } from '../support/entities';
import { refusedCodes } from '../support/issues';

const format = 'dd.MM.yyyy HH:mm';

@Entity()
class Meeting {
  @PrimaryGeneratedColumn() id: any;

  @Column({ type: Date })
  @Rule.datetime({ format, timeZone: 'Europe/Berlin', timestampAttribute: 'startsAt' })
  startsAt: any;

  @Column('date')
  @Rule.date({ format: 'dd.MM.yyyy', timestampAttribute: 'day' })
  day: any;

  @Column('varchar')
  @Rule.datetime({ format, timestampAttribute: 'seconds' })
  typed: any;

  @Column('integer') seconds: any;
}

describeDatabases('converted dates', (database) => {
  async function saved() {
    const meetings = (await database.open([Meeting])).getRepository(Meeting);
    const { id } = await meetings.save({ startsAt: '01.07.2024 12:00', day: '29.02.2024', typed: '02.01.1970 00:00' });
    return { meetings, id, stored: () => meetings.findOneByOrFail({ id }) };
  }

  test('reach their columns, and stay as they are when the row is saved again', async () => {
    const { meetings, stored } = await saved();
    const expected = { startsAt: new Date('2024-07-01T10:00Z'), day: '2024-02-29', seconds: 86_400 };
    expect(await stored()).toMatchObject(expected);
    await meetings.save(await stored());
    expect(await stored()).toMatchObject(expected);
  });

  test('follow the text into another column on every write path', async () => {
    const { meetings, id, stored } = await saved();
    await meetings.update(id, { typed: '03.01.1970 00:00' });
    expect(await stored()).toMatchObject({ seconds: 172_800 });
    await meetings.save({ id, typed: '04.01.1970 00:00' });
    expect(await stored()).toMatchObject({ seconds: 259_200 });
    await meetings.upsert({ ...(await stored()), typed: '05.01.1970 00:00', seconds: undefined }, ['id']);
    expect(await meetings.countBy({ seconds: 345_600 })).toBe(1);
  });

  test('a date or time column gets its part of what toISOString() gives', async () => {
    const Slot = entity('Slot', { day: { type: 'date' }, at: { type: 'time' } }, [
      ['day', 'date', { defaultTimeZone: 'Europe/Berlin' }],
      ['at', 'time'],
    ]);
    const { manager } = await database.open([Slot]);
    const sent = '2024-02-28T23:30:00.000Z';
    await manager.insert(Slot, { day: sent, at: sent });
    expect(await manager.find(Slot)).toEqual([{ id: 1, day: '2024-02-29', at: '23:30:00' }]);
  });

  test('are written by update() too', async () => {
    const { meetings, id, stored } = await saved();
    await meetings.update(id, { startsAt: '01.01.2024 12:00' });
    expect(await stored()).toMatchObject({ startsAt: new Date('2024-01-01T11:00Z') });
    expect(await refusedCodes(meetings.update(id, { day: '30.02.2024' }))).toEqual({ day: ['date'] });
  });
});
