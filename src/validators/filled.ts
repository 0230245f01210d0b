import type { Failure, RuleContext, Verdict } from '../core/rule/context';
import type { JsonSchema } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import type { Field } from '../core/run/field';
import type { Bag } from '../core/util/values';
import { Validator } from '../core/validator';
import { checkBounds, failureAt } from './bounds';
import { RequiredValidator } from './required';

export interface FilledOptions<Model = AnyModel> extends Omit<RuleOptions<Model>, 'batch'> {
  /** Default: 1. */
  min?: number;
  max?: number;
  tooFew?: string;
  tooMany?: string;
}

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** So many of the rule's attributes are filled. */
    filled: FilledOptions<Model>;
  }
}

/** JSON Schema cannot count, so it lists every choice of attributes. Beyond this many that is no help to a reader. */
const MOST_ATTRIBUTES_IN_SCHEMA = 8;

function choicesOf(names: readonly string[], count: number): string[][] {
  if (count === 0) return [[]];
  return names.flatMap((name, at) => choicesOf(names.slice(at + 1), count - 1).map((rest) => [name, ...rest]));
}

function atLeast(count: number, names: readonly string[]): JsonSchema {
  const filled = { not: { enum: [null, []] }, pattern: '\\S' };
  const allOf = (required: string[]) => ({
    required,
    properties: Object.fromEntries(required.map((name) => [name, filled])),
  });
  return { anyOf: choicesOf(names, count).map(allOf) };
}

/**
 * So many of the rule's attributes are filled, in the sense of `required`. It reports on each of them.
 *
 * @example
 * defineRules(Payment, [[['card', 'loan'], 'filled', { max: 1 }]]);
 */
export class FilledValidator extends Validator<FilledOptions> {
  static override readonly alias: string = 'filled';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    min: ['number'],
    max: ['number'],
    tooFew: ['string'],
    tooMany: ['string'],
  };
  override readonly skipsEmpty: boolean = false;
  /** @internal */
  override readonly checksPresence = true;
  private readonly required = new RequiredValidator({ isEmpty: this.options.isEmpty });
  private readonly min = this.options.min ?? 1;
  private readonly max = this.options.max ?? Infinity;

  constructor(options: FilledOptions = {}) {
    super({ ...options, batch: true });
    checkBounds(this.min, this.max);
  }

  check(value: unknown, context: RuleContext): Verdict {
    const { min, max } = this;
    const { attributes, step } = context as Field;
    if (min > attributes.length) throw step.mistake('its minimum is above the number of its attributes.');
    const values = Object.values(value as Bag);
    const count = values.filter((one) => this.required.check(one) === true).length;
    if (count >= min && count <= max) return true;
    const failure: Failure = count < min ? { kind: 'tooFew', params: { min } } : { kind: 'tooMany', params: { max } };
    return { ...failure, privateParams: { attributes: attributes.map((name) => context.labelOf(name)).join(', ') } };
  }

  /** @internal The keywords that hold for the object which has these attributes as its properties. */
  toObjectSchema(attributes: readonly string[]): JsonSchema | undefined {
    const { min, max } = this;
    if (attributes.length > MOST_ATTRIBUTES_IN_SCHEMA || min > attributes.length) return undefined;
    return {
      ...(min > 0 && atLeast(Math.ceil(min), attributes)),
      ...(max < attributes.length && { not: atLeast(Math.floor(max) + 1, attributes) }),
    };
  }

  /** @internal */
  override traits(): Traits {
    const failures = [failureAt('tooFew', 'min', this.min), failureAt('tooMany', 'max', this.options.max)];
    return { failures, pageParams: ['attributes'] };
  }
}
