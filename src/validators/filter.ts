import type { RuleContext } from '../core/rule/context';
import type { JsonSchemaContext } from '../core/rule/json-schema';
import { andThen, isAsyncFunction, type MaybeAsync } from '../core/util/maybe-async';
import type { ModelMethods } from '../core/rule/validator-like';
import {
  type AnyModel,
  type MethodName,
  type OptionTypes,
  requiredOption,
  type RuleOptions,
} from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator } from '../core/validator';
import { isList } from '../core/util/values';
import { callInline, type InlineFunction, mayReadModel, resolveInline } from './inline';

export interface FilterOptions<Model = AnyModel> extends RuleOptions<Model> {
  /**
   * Gives the new value: a function, sync or async, or the name of a method of the model. Without `skipOnEmpty: true`
   * it is also called with `undefined` and `null`.
   */
  filter: InlineFunction<Model, unknown> | MethodName<NoInfer<Model>>;
  /** Leaves a list alone. */
  skipOnArray?: boolean;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** Replaces the value with what a function makes of it. */
    filter: FilterOptions<Model>;
  }
}

/**
 * Replaces the value with what a function makes of it. The function also gets `undefined` and `null`.
 *
 * @example
 * ```ts
 * @Rule.filter({ filter: (value: string) => value.toLowerCase(), skipOnEmpty: true }) slug?: string;
 * ```
 */
export class FilterValidator extends Validator<FilterOptions> {
  static override readonly alias: string = 'filter';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  static override readonly optionTypes: OptionTypes = { filter: ['function', 'string'], skipOnArray: ['boolean'] };
  override readonly skipsEmpty: boolean = false;
  override isAsync: boolean = isAsyncFunction(requiredOption(this.options.filter, 'filter'));

  /** @internal */
  override get fillsFromModel(): boolean {
    return mayReadModel(this.options.filter);
  }

  /** @internal */
  override verify(type: ModelMethods): void {
    this.isAsync = isAsyncFunction(resolveInline(this.options.filter, type));
  }

  check(value: unknown, context: RuleContext): MaybeAsync<void> {
    if (this.options.skipOnArray && isList(value)) return;
    return andThen(callInline(this.options.filter, value, context), (filtered) => context.set(filtered));
  }

  override toJsonSchema(context: JsonSchemaContext): undefined {
    context.rewrites();
  }

  /** @internal */
  override traits(): Traits {
    return { writes: 'replaces' };
  }
}
