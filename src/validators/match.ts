import type { Verdict } from '../core/rule/context';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';

export interface MatchOptions<Model = AnyModel> extends RuleOptions<Model> {
  pattern: RegExp;
  /** The value must not match. */
  not?: boolean;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Text that matches a pattern. */
    match: MatchOptions<Model>;
  }
}

/** Neither reads nor leaves the `lastIndex` of a `g` or `y` pattern. Asking for those flags would be slower. */
export function matches(pattern: RegExp, text: string): boolean {
  if (pattern.lastIndex !== 0) return text.search(pattern) >= 0;
  const isMatch = pattern.test(text);
  if (pattern.lastIndex !== 0) pattern.lastIndex = 0;
  return isMatch;
}

/**
 * Text or a number that matches a pattern.
 *
 * @example
 * ```ts
 * @Rule.match({ pattern: /^[a-z-]+$/ }) slug?: string;
 * ```
 */
export class MatchValidator extends Validator<MatchOptions> {
  static override readonly alias: string = 'match';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = { pattern: ['RegExp'], not: ['boolean'] };
  private readonly pattern = requiredOption(this.options.pattern, 'pattern');

  check(value: unknown): Verdict {
    if (typeof value !== 'string' && typeof value !== 'bigint' && !Number.isFinite(value)) return false;
    return matches(this.pattern, String(value)) !== (this.options.not ?? false);
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema {
    const type = ['string', 'number'];
    const pattern = context.patternOf(this.pattern);
    return pattern && this.options.not ? { type, not: { type: 'string', pattern } } : { type, pattern };
  }

  /** @internal */
  override traits(): Traits {
    return { takesOne: true };
  }
}
