import type { RuleContext, Verdict } from '../core/context';
import { looselyEqual } from '../core/equality';
import { RuleConfigError } from '../core/errors';
import type { AnyModel, AttributeName, OptionTypes, RuleOptions } from '../core/rule-options';
import { Validator } from '../core/validator';
import { isDate } from '../core/values';
import { compareNumeric, isNumeric, order } from './decimal';

const OPERATORS = {
  '==': { variant: 'equal', holds: (sign: number) => sign === 0 },
  '===': { variant: 'equal', holds: (sign: number) => sign === 0 },
  '!=': { variant: 'notEqual', holds: (sign: number) => sign !== 0 },
  '!==': { variant: 'notEqual', holds: (sign: number) => sign !== 0 },
  '>': { variant: 'greater', holds: (sign: number) => sign > 0 },
  '>=': { variant: 'greaterOrEqual', holds: (sign: number) => sign >= 0 },
  '<': { variant: 'less', holds: (sign: number) => sign < 0 },
  '<=': { variant: 'lessOrEqual', holds: (sign: number) => sign <= 0 },
};

type Comparable = string | number | bigint | boolean | Date;

export interface CompareOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Default: `<name>_repeat`, or `<name>Repeat` where the model has that. */
  compareAttribute?: AttributeName<NoInfer<Model>>;
  /** Wins over `compareAttribute`. */
  compareValue?: Comparable | ((model: Model, attribute: string) => unknown);
  /** Default: `==`. */
  operator?: keyof typeof OPERATORS;
  /** Converts both sides first. */
  type?: 'string' | 'number';
}

function naturalOrder(left: unknown, right: unknown): number {
  if (isNumeric(left) && isNumeric(right)) return compareNumeric(left, right);
  if (isDate(left) && isDate(right)) return left.getTime() - right.getTime();
  return typeof left === 'string' && typeof right === 'string' ? order(left, right) : NaN;
}

export class CompareValidator extends Validator<CompareOptions> {
  static override readonly alias: string = 'compare';
  static override readonly optionTypes: OptionTypes = {
    compareAttribute: ['string'],
    compareValue: ['any'],
    operator: ['string'],
    type: ['string'],
  };
  /** @internal */
  override readonly waits = true;

  constructor(options: CompareOptions = {}) {
    super(options);
    if (!Object.hasOwn(OPERATORS, options.operator ?? '=='))
      throw new RuleConfigError(`unknown operator "${options.operator}".`);
  }

  /** @internal */
  override get seesModel(): boolean {
    return typeof this.options.compareValue === 'function';
  }

  /** @internal */
  override reads(attribute: string): readonly string[] {
    const { compareAttribute, compareValue } = this.options;
    if (compareValue !== undefined) return [];
    return compareAttribute ? [compareAttribute] : [`${attribute}_repeat`, `${attribute}Repeat`];
  }

  check(value: unknown, context: RuleContext): Verdict {
    const { compareValue, operator = '==' } = this.options;
    const { variant, holds } = OPERATORS[operator];
    const candidates = this.reads(context.attribute);
    const name = candidates.findLast((candidate) => candidate in context.model) ?? candidates[0];
    const given = typeof compareValue === 'function' ? compareValue(context.model, context.attribute) : compareValue;
    const other = name === undefined ? given : context.get(name);
    const sign = this.signOf(value, other);
    if (!Number.isNaN(sign) && holds(sign)) return true;
    return { variant, params: { compareTo: name === undefined ? String(other) : context.labelOf(name) } };
  }

  private signOf(left: unknown, right: unknown): number {
    const { type, operator = '==' } = this.options;
    if (type === 'number') return isNumeric(left) && isNumeric(right) ? compareNumeric(left, right) : NaN;
    if (type === 'string') return order(String(left), String(right));
    if (operator === '==' || operator === '!=') return looselyEqual(left, right) ? 0 : 1;
    if (operator === '===' || operator === '!==') return left === right ? 0 : 1;
    return naturalOrder(left, right);
  }
}
