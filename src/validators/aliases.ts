import type { RuleContext, Verdict } from '../core/rule/context';
import type { AnyModel, MethodName, RuleOptions } from '../core/rule/options';
import type { Validator, ValidatorClass } from '../core/validator';
import type { InlineFunction } from './inline';

/** The options of each alias. Extend it by declaration merging to give a registered validator its types. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- each rule's file adds its entry
export interface RuleAliases<Model> {}

/** Built-in rules that give way to an entry of the same name in `RuleAliases`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars -- each rule's file adds its entry
export interface YieldingAliases<Model> {}

export type AllAliases<Model> = RuleAliases<Model> & Omit<YieldingAliases<Model>, keyof RuleAliases<unknown>>;

export type Alias = keyof AllAliases<unknown>;

/** The options as a parameter list, in which they may be left out unless one of them is required. */
export type OptionsParameter<Options> = Record<never, never> extends Options ? [options?: Options] : [options: Options];

/** A rule written as a function. */
export type RuleFunction<Model = AnyModel> = InlineFunction<Model, Verdict>;

/** The same where a rule is declared, which types `this` as the model. */
export type RuleMethod<Model> = {
  method(this: Model, value: unknown, context: RuleContext<Model>): Verdict | Promise<Verdict>;
}['method'];

/** A validator that is already built, with its options. */
export type ValidatorInstance = Pick<Validator, 'validate'>;

/** A validator with its options: `['string', { max: 3 }]`. */
export type ValidatorSpec<Model = AnyModel> =
  | { [Name in Alias]: readonly [Name, ...OptionsParameter<AllAliases<Model>[Name]>] }[Alias]
  | readonly [RuleMethod<Model> | MethodName<Model>, RuleOptions<Model>?]
  | readonly [ValidatorInstance]
  | readonly [ValidatorClass, (RuleOptions<Model> & Record<string, unknown>)?];
