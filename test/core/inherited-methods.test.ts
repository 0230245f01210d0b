import { BaseEntity } from 'typeorm';
import { ActiveRecord, DynamicModel, Model, Rule, validate } from 'typeorm-rules';
import { classWith } from '../support/models';

const validateWith = (rule, Base) =>
  validate(Object.assign(new (classWith([['a', ...rule]], {}, Base))(), { a: ['x'] }));
const methodsOf = (base) =>
  Object.entries(Object.getOwnPropertyDescriptors(base.prototype)).flatMap(([name, { value }]) =>
    value ? [name] : [],
  );

test.each(
  [Model, BaseEntity, ActiveRecord, DynamicModel].flatMap((base) =>
    methodsOf(base).map((name) => [name, base.name, base]),
  ),
)('%s of %s is no rule', async (name, _, Base) => {
  await expect(validateWith([name], Base)).rejects.toMatchObject({ name: 'RuleConfigError' });
});

test.each([[['save']], [['each', { rule: ['save'] }]], [['filter', { filter: 'save' }]]])(
  'the slip in %j is explained, even where the class overrides save()',
  async (rule) => {
    class Audited extends ActiveRecord {
      override save() {
        return super.save();
      }
    }
    await expect(validateWith(rule, Audited)).rejects.toThrow(
      '"save" is a method of BaseEntity, and no rule. Did you mean "safe"?',
    );
  },
);

test('a class that has none of these bases may call its rule "validate"', async () => {
  class Own {
    validate() {
      return 'Mine.';
    }
  }
  expect((await validateWith(['validate'], Own)).errors).toEqual({ a: ['Mine.'] });
});

test('a private method is a rule', async () => {
  class Note extends Model {
    @Rule.custom('isShort') text = 'long';
    private isShort() {
      return false;
    }
  }
  expect(await new Note().validate()).toBe(false);
});
