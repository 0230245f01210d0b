import type { Failure, RuleContext, Verdict } from '../core/rule/context';
import { looselyEqual } from '../core/util/equality';
import { RuleConfigError } from '../core/rule/errors';
import type { Field } from '../core/run/field';
import type { JsonSchema } from '../core/rule/json-schema';
import { andThen, isAsyncFunction, type MaybeAsync } from '../core/util/maybe-async';
import type { AnyModel, AttributeName, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';
import { isDate, isList } from '../core/util/values';
import type { DateValidator } from './date';
import { wallTimeOf } from './dates/fields';
import { readAnyIso } from './dates/iso';
import { compareNumeric, isNumeric, order } from './decimal';
import { asParam } from './params';

/** The signs of `value - other` that pass, the wording for values and for dates, and the JSON Schema keyword. */
const OPERATORS = {
  '==': [[0], 'equal'],
  '===': [[0], 'equal'],
  '!=': [[-1, 1], 'notEqual'],
  '!==': [[-1, 1], 'notEqual'],
  '>': [[1], 'greater', 'after', 'exclusiveMinimum'],
  '>=': [[0, 1], 'greaterOrEqual', 'notBefore', 'minimum'],
  '<': [[-1], 'less', 'before', 'exclusiveMaximum'],
  '<=': [[-1, 0], 'lessOrEqual', 'notAfter', 'maximum'],
} satisfies Record<string, Meaning>;

type Meaning = [signs: number[], variant: string, dateVariant?: string, keyword?: string];

const TYPES = ['string', 'number', 'date', 'datetime'] as const;

export interface CompareOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Default: `<name>_repeat`, or `<name>Repeat` where the model has that. */
  compareAttribute?: AttributeName<NoInfer<Model>>;
  /** Wins over `compareAttribute`. */
  compareValue?: string | number | bigint | boolean | Date | ((model: Model, attribute: string) => unknown);
  /** Default: `==`. */
  operator?: '==' | '===' | '!=' | '!==' | '>' | '>=' | '<' | '<=';
  /** Converts both sides first. `date` and `datetime` read each side as its own date rule does. */
  type?: 'string' | 'number' | 'date' | 'datetime';
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Compares with another attribute or a value. */
    compare: CompareOptions<Model>;
  }
}

function asText(value: unknown): string | undefined {
  if (value === null || value === undefined) return '';
  if (typeof value === 'boolean') return value ? '1' : '0';
  return typeof value === 'string' || isNumeric(value) ? String(value) : undefined;
}

/** Asks the attribute's date rules, which keeps their code out of pages that have none. NaN for what is no date. */
function timeOf(value: unknown, field: Field, attribute: string): number {
  if (isDate(value)) return value.getTime();
  for (const step of field.run.plan.steps) {
    const rule = step.validator as Partial<Pick<DateValidator, 'timeOf'>>;
    const time = step.attribute.name === attribute ? rule.timeOf?.(value, field, attribute) : undefined;
    if (time !== undefined && !Number.isNaN(time)) return time;
  }
  const fields = typeof value === 'string' ? readAnyIso(value) : undefined;
  return fields ? wallTimeOf(fields) - (fields.offset ?? 0) : NaN;
}

/**
 * Compares the value with another attribute's, or with a given one.
 *
 * @example
 * ```ts
 * @Rule.compare({ compareAttribute: 'password' }) confirmation?: string;
 * ```
 */
export class CompareValidator extends Validator<CompareOptions> {
  static override readonly alias: string = 'compare';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    compareAttribute: ['string'],
    compareValue: ['string', 'number', 'bigint', 'boolean', 'Date', 'function'],
    operator: ['string'],
    type: ['string'],
  };
  override readonly isAsync: boolean = isAsyncFunction(this.options.compareValue);
  /** @internal */
  override readonly waits = true;
  private readonly meaning: Meaning;

  constructor(options: CompareOptions = {}) {
    super(options);
    const { operator = '==', type, compareValue = 0 } = options;
    if (!Object.hasOwn(OPERATORS, operator)) throw new RuleConfigError(`unknown operator "${operator}".`);
    if (type !== undefined && !TYPES.includes(type)) throw new RuleConfigError(`unknown type "${type}".`);
    if (type === 'number' && typeof compareValue !== 'function' && !isNumeric(compareValue)) {
      throw new RuleConfigError('with type "number", option "compareValue" takes a number.');
    }
    this.meaning = OPERATORS[operator];
  }

  /** @internal */
  override get seesModel(): boolean {
    return super.seesModel || typeof this.options.compareValue === 'function';
  }

  /** @internal */
  override reads(attribute: string): readonly string[] {
    const { compareAttribute, compareValue } = this.options;
    if (compareValue !== undefined) return [];
    return compareAttribute ? [compareAttribute] : [`${attribute}_repeat`, `${attribute}Repeat`];
  }

  check(value: unknown, context: RuleContext): MaybeAsync<Verdict> {
    const { compareValue, skipOnError = true } = this.options;
    const field = context as Field;
    if (typeof compareValue === 'function') {
      return andThen(compareValue(field.model, field.attribute), (other) => this.judge(value, other, field));
    }
    if (compareValue !== undefined) return this.judge(value, compareValue, field);
    const names = this.reads(field.attribute);
    const name = names.length > 1 && field.get(names[1]!) !== undefined ? names[1]! : names[0]!;
    if (!skipOnError && field.hasErrors(name)) return this.failure(field.get(name), field.labelOf(name));
    return this.judge(value, field.get(name), field, name);
  }

  override toJsonSchema(): JsonSchema | undefined {
    const { compareValue, type = typeof compareValue } = this.options;
    const [signs, , , keyword] = this.meaning;
    if (type !== typeof compareValue || !['string', 'number', 'boolean'].includes(type)) return undefined;
    if (keyword) return type === 'number' ? { [keyword]: compareValue } : undefined;
    return signs.includes(0) ? { enum: [compareValue] } : { not: { enum: [compareValue] } };
  }

  /** @internal */
  override traits(): Traits {
    const { compareValue, type } = this.options;
    const [, variant, dateVariant = variant] = this.meaning;
    const isDated = type?.startsWith('date') || isDate(compareValue);
    const isSpelt = compareValue !== undefined && !isDate(compareValue);
    return {
      takesOne: true,
      compares: true,
      failures: [
        {
          variant: isDated ? dateVariant : variant,
          params: isSpelt ? { compareTo: asParam(compareValue) } : undefined,
        },
      ],
      pageParams: isDate(compareValue) ? ['compareValue', 'compareTo'] : ['compareValue'],
    };
  }

  private judge(value: unknown, other: unknown, field: Field, otherName?: string): Verdict {
    const sign = isList(value) ? NaN : Math.sign(this.difference(value, other, field, otherName));
    return this.meaning[0].includes(sign) || this.failure(other, otherName && field.labelOf(otherName));
  }

  /** NaN where the two cannot be compared, which fails every operator. */
  private difference(left: unknown, right: unknown, field: Field, rightName = field.attribute): number {
    const { type, operator = '==' } = this.options;
    if (type?.startsWith('date')) return timeOf(left, field, field.attribute) - timeOf(right, field, rightName);
    if (type === 'string') {
      const [leftText, rightText] = [asText(left), asText(right)];
      return leftText === undefined || rightText === undefined ? NaN : order(leftText, rightText);
    }
    if (!type && isDate(left) && isDate(right)) return left.getTime() - right.getTime();
    // A timestamp column's date rule has made a `Date` of one side, or the row was loaded.
    if (!type && operator !== '===' && operator !== '!==' && (isDate(left) || isDate(right))) {
      const difference = timeOf(left, field, field.attribute) - timeOf(right, field, rightName);
      if (!Number.isNaN(difference)) return difference;
    }
    if (!type && (operator === '==' || operator === '!=')) return looselyEqual(left, right) ? 0 : 1;
    if (!type && (operator === '===' || operator === '!==')) return left === right ? 0 : 1;
    if (isNumeric(left) && isNumeric(right)) return compareNumeric(left, right);
    return !type && typeof left === 'string' && typeof right === 'string' ? order(left, right) : NaN;
  }

  /** Only a label or a constant is shown. What another attribute holds, or a function gives, may be a secret. */
  private failure(other: unknown, label: string | undefined): Failure {
    const { compareValue, type } = this.options;
    if (typeof compareValue === 'function') return { privateParams: { compareTo: other, compareValue: other } };
    const [, variant, dateVariant = variant] = this.meaning;
    return {
      variant: type?.startsWith('date') || isDate(other) ? dateVariant : variant,
      params: { compareTo: label ?? asParam(other) },
      privateParams: { compareValue: other },
    };
  }
}
