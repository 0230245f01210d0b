import type { RuleContext, Verdict } from '../core/context';
import { looselyEqual } from '../core/equality';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule-options';
import { Validator } from '../core/validator';
import { isList } from '../core/values';

type Range = readonly unknown[] | Readonly<Record<string, string | number>>;

export interface InOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** A list, a TypeScript enum, or a function that gives one. */
  range: Range | ((model: Model, attribute: string) => Range);
  /** The type must match too. */
  strict?: boolean;
  /** The value must be outside the range. */
  not?: boolean;
  /** Also accepts a list, and checks each of its items. */
  allowArray?: boolean;
}

export function valuesOf(range: Range): readonly unknown[] {
  if (isList(range)) return range;
  const members = range as Record<string, unknown>;
  // A numeric enum also maps each number back to its name.
  const isReverse = (key: string, value: unknown) => typeof value === 'string' && members[value] === Number(key);
  return Object.entries(members).flatMap(([key, value]) => (isReverse(key, value) ? [] : [value]));
}

export class InValidator extends Validator<InOptions> {
  static override readonly alias: string = 'in';
  static override readonly optionTypes: OptionTypes = {
    range: ['list', 'object', 'function'],
    strict: ['boolean'],
    not: ['boolean'],
    allowArray: ['boolean'],
  };
  private readonly rangeFor: (context: RuleContext) => readonly unknown[];

  constructor(options: InOptions) {
    super(options);
    const range = requiredOption(this.options.range, 'range');
    const fixed = typeof range === 'function' ? [] : valuesOf(range);
    this.rangeFor =
      typeof range === 'function' ? ({ model, attribute }) => valuesOf(range(model, attribute)) : () => fixed;
  }

  /** @internal */
  override get seesModel(): boolean {
    return typeof this.options.range === 'function';
  }

  check(value: unknown, context: RuleContext): Verdict {
    const { strict, not = false, allowArray } = this.options;
    const range = this.rangeFor(context);
    const passes = (item: unknown) =>
      not !== (range.includes(item) || (!strict && range.some((member) => looselyEqual(member, item))));
    return allowArray && isList(value) ? value.every(passes) : passes(value);
  }
}
