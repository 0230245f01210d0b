import type { RuleContext } from '../core/rule/context';
import type { JsonSchemaContext } from '../core/rule/json-schema';
import { type AnyModel, checkChoice, type OptionTypes, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';

export interface NormalizeOptions<Model = AnyModel> extends RuleOptions<Model> {
  case?: 'lower' | 'upper';
  /** The Unicode normalization form. Default: `'NFC'`. */
  form?: 'NFC' | 'NFD' | 'NFKC' | 'NFKD';
  /** Turns each run of white space into one space, and strips it at both ends. */
  spaces?: 'collapse';
}

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** Brings a text into one case, Unicode form and spacing. */
    normalize: NormalizeOptions<Model>;
  }
}

/** `String.normalize()` sorts a run of combining marks in quadratic time. No language needs more than 30 in a row. */
const TOO_MANY_MARKS = /([\p{M}\uFF9E\uFF9F]{31,1000})/u;

function inForm(text: string, form: string | undefined): string {
  const parts = text.split(TOO_MANY_MARKS);
  return parts.map((part, index) => (index % 2 === 0 ? part.normalize(form) : part)).join('');
}

/**
 * Brings a text into one case, Unicode form and spacing, and leaves anything else alone.
 *
 * @example
 * ```ts
 * @Rule.normalize({ case: 'lower', spaces: 'collapse' }) tag?: string;
 * ```
 */
export class NormalizeValidator extends Validator<NormalizeOptions> {
  static override readonly alias: string = 'normalize';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = { case: ['string'], form: ['string'], spaces: ['string'] };
  override readonly skipsEmpty: boolean = false;

  constructor(options: NormalizeOptions = {}) {
    super(options);
    checkChoice(options.case, 'case', ['lower', 'upper']);
    checkChoice(options.form, 'form', ['NFC', 'NFD', 'NFKC', 'NFKD']);
    checkChoice(options.spaces, 'spaces', ['collapse']);
  }

  check(value: unknown, context: RuleContext): void {
    if (typeof value !== 'string') return;
    const { case: letterCase, form, spaces } = this.options;
    // The form comes before the case, since NFKC makes "TM" of "™", and after it, since a case can undo the form.
    let text = inForm(value, form);
    if (letterCase) text = inForm(letterCase === 'lower' ? text.toLowerCase() : text.toUpperCase(), form);
    context.set(spaces ? text.replace(/\s+/g, ' ').trim() : text);
  }

  override toJsonSchema(context: JsonSchemaContext): undefined {
    context.rewrites();
  }

  /** @internal */
  override traits(): Traits {
    return { writes: 'replaces', failures: [] };
  }
}
