import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { ActiveRecord, Rule, withValidation } from 'typeorm-rules';
import { ActiveForm, toClientRules } from 'typeorm-rules/forms';
import { itemWith } from '../forms/item';
import { inputIn } from '../forms/markup';
import { describeDatabases } from '../support/databases';
import { describeOnStage } from './stage';

@Entity()
class Item extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('decimal', { precision: 12, scale: 3 })
  @Rule.number({ locale: true, max: 5000 })
  price!: string;

  @Column('double precision')
  @Rule.number({ locale: true })
  weight!: number;

  @Column('double precision')
  @Rule.number({ locale: true })
  size!: number;

  @Column('date')
  @Rule.date({ format: 'dd/MM/yyyy' })
  due!: string;
}

const fieldsOf = (item) => (form) =>
  form.field(item, 'price') +
  form.field(item, 'weight').input('number') +
  form.field(item, 'size').dropDownList([0.125, 1.125]) +
  form.field(item, 'due');

describeOnStage('numbers in the spelling of a locale', (current) => {
  describeDatabases(
    'in an edit form',
    (database) => {
      const stored = () => Item.findOneByOrFail({ id: 1 });
      beforeEach(async () => {
        await database.open([Item]);
        await Object.assign(new Item(), { price: 1.5, weight: 1.234, size: 1.125, due: '03/04/2025' }).save();
      });

      it.each([
        ['de', '1,234'],
        ['en', '1.234'],
        ['fr', '1,234'],
        ['ar-EG', '١٫٢٣٤'],
      ])('come back unchanged from a form in %s', async (locale, weight) => {
        const stage = current();
        const [before, item] = [await stored(), await stored()];
        await stage.show(fieldsOf(item), { locale });
        expect([await stage.input('weight').inputValue(), await stage.input('due').inputValue()]).toEqual([
          weight,
          '03/04/2025',
        ]);
        item.load(await stage.save());
        await withValidation({ locale }, () => item.save());
        expect(await stored()).toEqual(before);
      });

      it('get one verdict in the page and on the server, and are shown as typed when refused', async () => {
        const stage = current();
        for (const typed of ['1.5', '6.000']) {
          const item = await stored();
          await stage.show(fieldsOf(item), { locale: 'de', validateOnSubmit: false });
          await stage.enter('price', typed);
          item.load(await stage.save());
          await item.validate({ locale: 'de' });
          await stage.expectError('price', item.errors.price![0]);
          expect(inputIn(new ActiveForm({ locale: 'de' }).field(item, 'price')).value).toBe(typed);
        }
      });
    },
    ['sqlite', 'postgres'],
  );
});

describe('the input of a number with a locale', () => {
  const field = (...rule) => new ActiveForm().field(Object.assign(itemWith([['a', ...rule]]), { a: 1.5 }), 'a');

  it.each([
    ['number', {}, 'decimal'],
    ['integer', {}, 'numeric'],
    ['number', { min: -5 }, undefined],
  ])('is text with a keypad that suits %s %j', (alias, options, inputmode) => {
    const input = inputIn(field(alias, { locale: 'de', ...options }).input('number'));
    expect([input.type, input.inputmode]).toEqual(['text', inputmode]);
  });

  it('cannot be a range of fractions', () => {
    expect(() => String(field('number', { locale: 'de' }).input('range'))).toThrow('range');
  });

  it("takes the request's locale where the form names none", () => {
    withValidation({ locale: 'de' }, () => {
      expect(inputIn(field('number', { locale: true })).value).toBe('1,5');
      expect(toClientRules(Item).locale).toBe('de');
    });
  });
});
