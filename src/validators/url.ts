import type { RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator, type ValueType } from '../core/validator';
import { matches } from './match';
import { toAsciiName } from './network/idn';
import { hidesCharacters } from './network/invisible';

export interface UrlOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** In any case. Default: http and https. */
  validSchemes?: readonly string[];
  /** Put before a value without `://`, and written back if the result is valid. */
  defaultScheme?: string;
  /** Allows an internationalised host name. */
  enableIDN?: boolean;
  /** Replaces the pattern of a URL. `{schemes}` in it stands for any of `validSchemes`. */
  pattern?: RegExp;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** An absolute URL. */
    url: UrlOptions<Model>;
  }
}

const LONGEST_URL = 1999;
const SCHEME = /^[a-z][a-z\d+.-]*$/i;
const LABEL = '[a-zA-Z\\d][\\w-]*';
const AFTER_SCHEME = `://${LABEL}(?:\\.${LABEL})+(?::\\d{1,5})?(?:[/?#][^\\x00-\\x1f\\x7f]*)?$`;

/** Spells out both cases, since JSON Schema has no flags. */
function schemePattern(scheme: string): string {
  return scheme
    .replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`)
    .replace(/[+.]/g, '\\$&');
}

function withAsciiHost(url: string): string {
  return url.replace(/(?<=:\/\/)[^/?#:]+/, (host) => toAsciiName(host) ?? '');
}

/**
 * An absolute URL whose host has a dot.
 *
 * @example
 * ```ts
 * @Rule.url({ defaultScheme: 'https' }) website?: string;
 * ```
 */
export class UrlValidator extends Validator<UrlOptions> {
  static override readonly alias: string = 'url';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    validSchemes: ['list'],
    defaultScheme: ['string'],
    enableIDN: ['boolean'],
    pattern: ['RegExp'],
  };
  override readonly valueType: ValueType = 'string';
  private readonly pattern: RegExp;

  constructor(options: UrlOptions = {}) {
    super(options);
    const { validSchemes = ['http', 'https'], defaultScheme = 'http', pattern } = options;
    if (validSchemes.length === 0 || ![...validSchemes, defaultScheme].every((scheme) => SCHEME.test(scheme))) {
      throw new RuleConfigError('options "validSchemes" and "defaultScheme" take scheme names, such as "https".');
    }
    const schemes = `(?:${validSchemes.map(schemePattern).join('|')})`;
    this.pattern = pattern
      ? new RegExp(pattern.source.replaceAll('{schemes}', schemes), pattern.flags)
      : new RegExp(`^${schemes}${AFTER_SCHEME}`);
  }

  /** @internal */
  override get usesContext(): boolean {
    return this.options.defaultScheme !== undefined;
  }

  check(value: unknown, context: RuleContext): Verdict {
    if (typeof value !== 'string') return false;
    const { defaultScheme, enableIDN } = this.options;
    const url = defaultScheme === undefined || value.includes('://') ? value : `${defaultScheme}://${value}`;
    if (url.length > LONGEST_URL || (this.options.pattern && url.endsWith('\n'))) return false;
    if (!matches(this.pattern, enableIDN ? withAsciiHost(url) : url) || hidesCharacters(url)) return false;
    if (url !== value) context.set(url);
  }

  // No `format`: "uri" refuses the unescaped characters that people paste and this rule accepts.
  override toJsonSchema(context: JsonSchemaContext): JsonSchema {
    const { defaultScheme, enableIDN, pattern } = this.options;
    if (defaultScheme !== undefined) context.rewrites();
    const text = { type: 'string', maxLength: LONGEST_URL };
    if (defaultScheme !== undefined || enableIDN) return text;
    return { ...text, pattern: pattern ? context.patternOf(this.pattern) : this.pattern.source };
  }

  /** @internal */
  override traits(): Traits {
    return { writes: this.options.defaultScheme !== undefined && 'replaces' };
  }
}
