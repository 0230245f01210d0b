import {
  defineRules,
  EmailValidator,
  registerValidator,
  Rule,
  type RuleContext,
  type RuleOptions,
  StringValidator,
  Validator,
} from 'typeorm-rules';

class MultipleValidator extends Validator<{ of: number }> {
  check(value: unknown) {
    return Number(value) % this.options.of === 0;
  }
}

class EvenValidator extends Validator {
  check(value: unknown) {
    return Number(value) % 2 === 0 || { message: '{attribute} must be even.' };
  }
}

class StockValidator extends Validator<{ spare?: number }, Order> {
  async check(value: unknown, { model }: RuleContext<Order>) {
    return model.boxes > Number(value);
  }
}

declare module 'typeorm-rules' {
  interface RuleAliases<Model> {
    multiple: RuleOptions<Model> & { of: number };
  }
}
registerValidator('multiple', MultipleValidator);
registerValidator('stock', StockValidator);
// @ts-expect-error a function is no Validator
registerValidator('odd', () => true);

class Order {
  @Rule.multiple({ of: 6, when: (order) => order.boxes > 1 })
  @Rule.custom(MultipleValidator, { of: 6, when: (order) => order.boxes > 1 })
  @Rule.custom(EvenValidator)
  @Rule.custom(EvenValidator, { on: 'edit' })
  @Rule.custom(StockValidator, { spare: 1 })
  @Rule.custom(StringValidator, { max: 3 })
  eggs!: number;

  // @ts-expect-error a missing option of a registered validator
  @Rule.multiple()
  // @ts-expect-error an unknown option of a registered validator
  @Rule.multiple({ of: 6, by: 2 })
  // @ts-expect-error a missing option of a subclass
  @Rule.custom(MultipleValidator)
  // @ts-expect-error an option of the wrong type
  @Rule.custom(MultipleValidator, { of: '6' })
  // @ts-expect-error an unknown option of a subclass
  @Rule.custom(MultipleValidator, { of: 6, by: 2 })
  // @ts-expect-error an option of a subclass that has none
  @Rule.custom(EvenValidator, { by: 2 })
  boxes!: number;
}

defineRules(Order, [
  ['eggs', 'multiple', { of: 6 }],
  ['eggs', 'each', { rule: ['multiple', { of: 6 }] }],
  ['eggs', MultipleValidator, { of: 6, on: 'edit' }],
  ['eggs', StockValidator],
]);
// @ts-expect-error an option of the wrong type, in a list
defineRules(Order, [['eggs', 'multiple', { of: '6' }]]);

void new EmailValidator().validate('ada@example.com', { label: 'Sender' });
new MultipleValidator({ of: 2 }).validateSync(4);
// @ts-expect-error an unknown option of a lone validator
new StringValidator({ mx: 3 });
