import type { RuleContext } from '../core/rule/context';
import type { JsonSchemaContext } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { trimText } from '../core/util/values';
import { Validator } from '../core/validator';

export interface TrimOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The characters to strip. Default: white space and zero-width characters. */
  chars?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Strips both ends of a text. */
    trim: TrimOptions<Model>;
  }
}

function strip(text: string, chars: ReadonlySet<string>): string {
  let start = -1;
  let end = 0;
  let at = 0;
  for (const point of text) {
    at += point.length;
    if (chars.has(point)) continue;
    if (start < 0) start = at - point.length;
    end = at;
  }
  return text.slice(Math.max(start, 0), end);
}

/**
 * Strips both ends of a text, and leaves anything else alone.
 *
 * @example
 * ```ts
 * @Rule.trim() name?: string;
 * ```
 */
export class TrimValidator extends Validator<TrimOptions> {
  static override readonly alias: string = 'trim';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = { chars: ['string'] };
  override readonly skipsEmpty: boolean = false;
  private readonly chars = this.options.chars === undefined ? undefined : new Set(this.options.chars);

  check(value: unknown, context: RuleContext): void {
    if (typeof value === 'string') context.set(this.chars ? strip(value, this.chars) : trimText(value));
  }

  override toJsonSchema(context: JsonSchemaContext): undefined {
    context.trims();
  }

  /** @internal */
  override traits(): Traits {
    return { writes: 'tidies', failures: [] };
  }
}
