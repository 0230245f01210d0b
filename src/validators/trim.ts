import type { RuleContext } from '../core/context';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule-options';
import { Validator } from '../core/validator';

export interface TrimOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The characters to strip. Default: white space, Unicode's included. */
  chars?: string;
}

function strip(text: string, chars: ReadonlySet<string>): string {
  const points = Array.from(text);
  const isKept = (point: string) => !chars.has(point);
  return points.slice(Math.max(points.findIndex(isKept), 0), points.findLastIndex(isKept) + 1).join('');
}

/** Strips both ends of a text, and leaves anything else alone. */
export class TrimValidator extends Validator<TrimOptions> {
  static override readonly alias: string = 'trim';
  static override readonly optionTypes: OptionTypes = { chars: ['string'] };
  override readonly skipsEmpty: boolean = false;
  private readonly chars = this.options.chars === undefined ? undefined : new Set(this.options.chars);

  check(value: unknown, context: RuleContext): void {
    if (typeof value === 'string') context.set(this.chars ? strip(value, this.chars) : value.trim());
  }
}
