import type { RuleContext } from '../core/context';
import { copyData } from '../core/equality';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule-options';
import { andThen, isAsyncFunction, type MaybeAsync } from '../core/maybe-async';
import { Validator } from '../core/validator';

export interface DefaultOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Default: null. Each record gets its own copy of a list, a literal or a date. */
  value?: ((model: Model, attribute: string) => unknown) | string | number | bigint | boolean | object | null;
}

/** Fills an empty attribute. */
export class DefaultValidator extends Validator<DefaultOptions> {
  static override readonly alias: string = 'default';
  static override readonly optionTypes: OptionTypes = { value: ['any'] };
  override readonly skipsEmpty: boolean = false;
  override readonly isAsync: boolean = isAsyncFunction(this.options.value);

  check(current: unknown, context: RuleContext): MaybeAsync<void> {
    if (!this.isEmpty(current)) return;
    const { value = null } = this.options;
    const filled: unknown = typeof value === 'function' ? value(context.model, context.attribute) : copyData(value);
    return andThen(filled, (settled) => context.set(settled));
  }
}
