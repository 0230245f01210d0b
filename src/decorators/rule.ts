import { addAlias, isValidatorClass, knownAliases, MethodReference } from '../core/rule/aliases';
import { RuleConfigError } from '../core/rule/errors';
import type { AnyModel, PrivateName, PublicMethodName, RuleOptions } from '../core/rule/options';
import type { ValidatorClass } from '../core/validator';
import { remember, setOwn } from '../core/util/values';
import type { AllAliases, OptionsParameter, RuleMethod, ValidatorInstance } from '../validators/aliases';
import '../validators/built-ins';
import { declarationOfMember, type MemberDecorator } from './member';

type AliasDecorators = {
  readonly [Name in keyof AllAliases<unknown>]: <Model = AnyModel>(
    ...options: OptionsParameter<AllAliases<Model>[Name]>
  ) => MemberDecorator<Model>;
};

export interface CustomDecorator {
  /** A function or a method name. Either may be asynchronous. */
  <Model = AnyModel>(
    validator: RuleMethod<Model> | PublicMethodName<NoInfer<Model>>,
    options?: RuleOptions<Model>,
  ): MemberDecorator<Model>;
  /** The name of a private or protected method. */
  <Name extends string, Model = AnyModel>(
    validator: Name & PrivateName<NoInfer<Model>, Name>,
    options?: RuleOptions<Model>,
  ): MemberDecorator<Model>;
  /** A validator that is already built. */
  (validator: ValidatorInstance): MemberDecorator;
  /** A `Validator` subclass, with its own options. */
  <Options extends object, Model = AnyModel>(
    validator: ValidatorClass & (new (options: never) => { readonly options: Options }),
    ...options: OptionsParameter<Omit<NoInfer<Options>, keyof RuleOptions> & RuleOptions<Model>>
  ): MemberDecorator<Model>;
}

function ruleDecorator(validator: unknown, options: object | undefined): MemberDecorator<unknown> {
  return (prototype, property) => {
    const { propertyRules } = declarationOfMember(prototype, property);
    // Decorators are applied from the bottom up, and rules run from the top down.
    remember(propertyRules, property, () => []).unshift({ attributes: [property], validator, options });
  };
}

function addDecorator(alias: string): void {
  setOwn(Rule, alias, (options?: object, member?: unknown) => {
    if (typeof member !== 'string') return ruleDecorator(alias, options);
    // Used as the decorator itself, it would silently add no rule.
    const location = { className: options?.constructor.name ?? '', attribute: member, rule: alias };
    throw new RuleConfigError(`write @Rule.${alias}() with its parentheses.`, location);
  });
}

/**
 * One property decorator per alias. A property's rules run from the top down.
 *
 * @example
 * ```ts
 * class User {
 *   @Rule.required()
 *   @Rule.string({ max: 80 })
 *   name?: string;
 * }
 * ```
 */
export const Rule = {
  custom: (validator: unknown, options?: object) =>
    ruleDecorator(typeof validator === 'string' ? new MethodReference(validator) : validator, options),
} as AliasDecorators & { readonly custom: CustomDecorator };

for (const alias of knownAliases()) if (alias !== 'custom') addDecorator(alias);

/**
 * Makes a validator available as `@Rule.<alias>` and in rule lists. Its issues take the alias as their code.
 *
 * @example
 * declare module 'typeorm-rules' {
 *   interface RuleAliases<Model> {
 *     even: RuleOptions<Model>;
 *   }
 * }
 * registerValidator('even', EvenValidator);
 */
export function registerValidator(alias: string, validatorClass: ValidatorClass): void {
  if (!/^[a-z][a-z\d]*$/i.test(alias))
    throw new RuleConfigError(`"${alias}" cannot be an alias: use letters and digits.`);
  if (!isValidatorClass(validatorClass)) throw new RuleConfigError(`"${alias}" must be given a Validator subclass.`);
  addAlias(alias, validatorClass);
  if (!Object.hasOwn(validatorClass, 'alias')) setOwn(validatorClass, 'alias', alias);
  addDecorator(alias);
}
