import { EntitySchema } from 'typeorm';
import { defineRules, Validator } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';

const hasBeds = (beds, { model }) => beds >= model.guests;
const wrap =
  (code) =>
  (...all) =>
    code(...all);

class WrappedValidator extends Validator {
  check(...all) {
    return hasBeds(all[0], all[1]);
  }
}

function hasOwnBeds(this: any, beds) {
  return beds >= this.guests;
}

describeDatabases(
  'update() shows the stored row to',
  (database) => {
    async function booked(rule) {
      const Booking = new EntitySchema<any>({
        name: 'Booking',
        columns: {
          id: { type: Number, primary: true },
          guests: { type: Number },
          beds: { type: Number, nullable: true },
        },
      });
      defineRules(Booking, [['beds', ...rule]] as any);
      const bookings = (await database.open([Booking])).getRepository(Booking);
      await bookings.insert({ id: 1, guests: 2, beds: 2 });
      return bookings;
    }

    test.each([
      ['a wrapped rule', wrap(hasBeds)],
      ['a bound rule', hasBeds.bind(null)],
      ['a rule with a default parameter', (beds, context = { model: {} }) => hasBeds(beds, context)],
      ['a rule that reads `this`', hasOwnBeds],
      ['a validator with rest parameters', WrappedValidator],
    ])('%s', async (_, rule) => {
      const bookings = await booked([rule]);
      await bookings.update(1, { beds: 5 });
      await expect(bookings.update(1, { guests: 9 })).rejects.toMatchObject({ name: 'ValidationError' });
      expect(await bookings.findOneBy({ id: 1 })).toEqual({ id: 1, guests: 2, beds: 5 });
    });

    test.each([
      ['filter', { filter: wrap((beds, { get }) => beds ?? get('guests')) }],
      ['default', { value: wrap((model) => model.guests) }],
    ])('a wrapped %s', async (alias, options) => {
      const bookings = await booked([alias, options]);
      await bookings.update(1, { beds: null });
      expect(await bookings.findOneBy({ id: 1 })).toEqual({ id: 1, guests: 2, beds: 2 });
    });
  },
  ['sqlite'],
);
