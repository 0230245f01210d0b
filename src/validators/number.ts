import type { RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import type { Field } from '../core/run/field';
import { Validator, type ValueType } from '../core/validator';
import { isList } from '../core/util/values';
import { languageOf } from '../messages/language';
import { failureAt } from './bounds';
import { compareNumeric, decimalsOf, isNumeric, type Numeric } from './decimal';
import { checkLocale } from './locale';
import { readLocalized, replaceLocalized, valueOfLocalized } from './numbers/localized';
import { looksLikeNumber, type NumberSpelling, spellingOf } from './numbers/spelling';
import { asParam } from './params';
import { columnOf } from './stored-column';

export interface NumberOptions<Model = AnyModel> extends RuleOptions<Model> {
  min?: number | bigint | string;
  max?: number | bigint | string;
  /** The most decimals that it may have. Zeros at the end do not count. */
  scale?: number;
  /** Reads text as this locale spells numbers, and replaces it with the value. `true` takes the locale of the call. */
  locale?: string | boolean;
  /** Also accepts a list, and checks each of its items. */
  allowArray?: boolean;
  tooSmall?: string;
  tooBig?: string;
  tooPrecise?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** A number. */
    number: NumberOptions<Model>;
    /** The same as `number`. */
    double: NumberOptions<Model>;
  }
}

/**
 * Numbers, bigints and plain numeric text.
 *
 * @example
 * ```ts
 * @Rule.number({ min: 0 }) price?: string;
 * ```
 */
export class NumberValidator extends Validator<NumberOptions> {
  static override readonly alias: string = 'number';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    min: ['number', 'bigint', 'string'],
    max: ['number', 'bigint', 'string'],
    scale: ['number'],
    locale: ['string', 'boolean'],
    allowArray: ['boolean'],
    tooSmall: ['string'],
    tooBig: ['string'],
    tooPrecise: ['string'],
  };
  override readonly valueType: ValueType = 'number';
  // Read faster than from the options, whose shapes differ from rule to rule.
  private readonly min = this.options.min;
  private readonly max = this.options.max;
  private readonly scale = this.options.scale;
  private readonly locale = this.options.locale;

  constructor(options: NumberOptions = {}) {
    super(options);
    const { min, max, scale = 0, locale } = options;
    if (!Number.isInteger(scale) || scale < 0) throw new RuleConfigError('option "scale" takes a count of decimals.');
    if (typeof locale === 'string') checkLocale(locale);
    if ([min, max].some((bound) => typeof bound === 'string' && !isNumeric(bound))) {
      throw new RuleConfigError('options "min" and "max" take numbers.');
    }
    if (isNumeric(min) && isNumeric(max) && compareNumeric(min, max) > 0) {
      throw new RuleConfigError('its minimum is above its maximum.');
    }
  }

  /** @internal */
  override get usesContext(): boolean {
    return Boolean(this.locale);
  }

  check(value: unknown, context?: RuleContext): Verdict {
    if (this.locale) return this.checkLocalized(value, context as Field | undefined);
    if (!isList(value) || !this.options.allowArray) return this.checkItem(value);
    for (const item of value) {
      const verdict = this.checkItem(item);
      if (verdict !== true) return verdict;
    }
    return true;
  }

  /** @internal Whether the value is a number of the kind that the rule asks for, whatever its size. */
  isWellFormed(value: unknown): boolean {
    return this.accepts(value) && (this.scale === undefined || decimalsOf(value) <= this.scale);
  }

  /** @internal A number as a form shows it, given the form's locale. Nothing for any other value. */
  spell(value: unknown, locale: string | undefined): string | undefined {
    return isNumeric(value) && Number.isFinite(Number(value)) ? this.spellingFor(locale).write(value) : undefined;
  }

  override toJsonSchema(context?: JsonSchemaContext): JsonSchema {
    const { min, max, scale, locale, allowArray } = this.options;
    if (locale) context?.rewrites();
    const [minimum, maximum] = [min, max].map((bound) => (Number.isFinite(Number(bound)) ? Number(bound) : undefined));
    // Not `multipleOf: 0.01`, which validators work out in binary, so that 0.07 fails.
    const item = { type: scale === 0 ? 'integer' : this.valueType, minimum, maximum };
    return allowArray ? { ...item, type: [item.type, 'array'], items: item } : item;
  }

  /** @internal */
  override traits(): Traits {
    return {
      writes: Boolean(this.locale) && 'replaces',
      failures: [
        {},
        { variant: 'spelling' },
        failureAt('tooSmall', 'min', this.min),
        failureAt('tooBig', 'max', this.max),
        failureAt('tooPrecise', 'scale', this.scale),
      ],
      pageParams: ['formatExample'],
    };
  }

  protected accepts(value: unknown): value is Numeric {
    // Text such as '1e400' is well formed, but overflows to Infinity.
    return isNumeric(value) && (typeof value !== 'string' || Number.isFinite(Number(value)));
  }

  private checkItem(value: unknown): Verdict {
    if (!this.accepts(value)) return isMisspelt(value) && this.spellingFailure();
    const { scale } = this;
    if (scale !== undefined && decimalsOf(value) > scale) return { kind: 'tooPrecise', params: { scale } };
    return this.checkBounds(value);
  }

  private checkBounds(value: Numeric): Verdict {
    const { min, max } = this;
    if (min !== undefined && compareNumeric(value, min) < 0) return { kind: 'tooSmall', params: { min: asParam(min) } };
    if (max !== undefined && compareNumeric(value, max) > 0) return { kind: 'tooBig', params: { max: asParam(max) } };
    return true;
  }

  /** A subclass may call `check()` without a context. The text is then judged, but stays as it is. */
  private checkLocalized(value: unknown, field: Field | undefined): Verdict {
    const spelling = this.spellingFor(field?.locale);
    const isMany = isList(value) && this.options.allowArray === true;
    const given = isMany ? value : [value];
    const numbers: unknown[] = [];
    for (const item of given) {
      const isText = typeof item === 'string';
      const plain = isText ? (field ? readLocalized(item, spelling, field) : spelling.read(item)) : item;
      if (isText && plain === undefined) return looksLikeNumber(item) && this.spellingFailure(spelling);
      if (!this.accepts(plain)) return false;
      const stored = field && this.isWellFormed(plain) ? columnOf(field)?.round(plain) : undefined;
      const verdict = isNumeric(stored) ? this.checkBounds(stored) : this.checkItem(plain);
      if (verdict !== true) return verdict;
      numbers.push(isText && field ? valueOfLocalized(item, plain as string, field) : item);
    }
    if (field && given.some((item) => typeof item === 'string')) {
      replaceLocalized(field, given, isMany ? numbers : numbers[0]);
    }
    return true;
  }

  private spellingFor(callLocale: string | undefined): NumberSpelling {
    if (typeof this.locale === 'string') return spellingOf(this.locale);
    // A page has no languages, and is given the locale that the server has settled on.
    return spellingOf((languageOf(callLocale) as { locale: string } | undefined)?.locale ?? callLocale ?? 'en');
  }

  private spellingFailure(spelling?: NumberSpelling): Verdict {
    const example = this.valueType === 'integer' || this.scale === 0 ? 1234 : 1234.5;
    return { variant: 'spelling', privateParams: { formatExample: spelling?.example(example) ?? String(example) } };
  }
}

/** '1.5' is spelt well enough, even where it is no integer, but '1.000' may be meant as a thousand. */
function isMisspelt(value: unknown): boolean {
  return typeof value === 'string' && looksLikeNumber(value) && (!isNumeric(value) || /\.\d{3}$/.test(value));
}
