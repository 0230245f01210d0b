import { RuleConfigError } from './errors';
import { isDate, isList, isRegExp, toList } from '../util/values';

/** A model whose class is not known. */
export type AnyModel = Record<string, unknown>;

type Method = (...parameters: never[]) => unknown;
type KeyOf<Model> = keyof Model & string;

type ModelMethod = 'load' | 'validate' | 'setScenario' | 'getScenario' | 'hasErrors' | 'addError' | 'clearErrors';
type EntityMethod = 'save' | 'trySave' | 'remove' | 'softRemove' | 'recover' | 'reload' | 'hasId';

/** What the model has from `Model`, `ActiveRecord` or `BaseEntity`. As a rule, `save` would validate for ever. */
type InheritedMethod<Model> =
  | (ModelMethod extends keyof Model ? ModelMethod : never)
  | (Exclude<EntityMethod, 'trySave'> extends keyof Model ? EntityMethod : never);

export type PublicMethodName<Model> = string extends keyof Model
  ? string
  : Exclude<{ [Key in KeyOf<Model>]: Model[Key] extends Method ? Key : never }[KeyOf<Model>], InheritedMethod<Model>>;

type CharactersOf<Text, Found = never> = Text extends `${infer First}${infer Rest}`
  ? CharactersOf<Rest, Found | First>
  : Found;

/** No alias is spelt like `checkFunds` or `check_funds`, and neither is `save`. */
type CompoundName = `${string}${CharactersOf<'ABCDEFGHIJKLMNOPQRSTUVWXYZ_'>}${string}`;

/** TypeScript cannot list private members. So where a class has any, a compound name is left to be checked at run time. */
export type MethodName<Model> =
  PublicMethodName<Model> | (Pick<Model, keyof Model> extends Model ? never : CompoundName);

/** `Name`, if the model has a private or protected member of that name. */
export type PrivateName<Model, Name extends string> = Name extends keyof Model
  ? never
  : Model & { ' '?: never } extends Partial<Record<Name | ' ', unknown>>
    ? never
    : Name;

/** A property of the model, or a dotted path into one. */
export type AttributeName<Model> = KeyOf<Model> | `${KeyOf<Model>}.${string}`;

/** Holds when every listed attribute has the given value, or one of the values of a list. */
export type Condition<Model> = { readonly [Key in KeyOf<Model>]?: unknown };

/** The options of every rule. */
export interface RuleOptions<Model = AnyModel> {
  /** An ICU template with `{attribute}`, `{value}` and the rule's parameters. */
  message?: string;
  /** The scenarios in which the rule applies. Default: all. */
  on?: string | readonly string[];
  /** The scenarios in which it does not. */
  except?: string | readonly string[];
  /** Applies the rule only while this holds. */
  when?: ((model: Model, attribute: string, context: unknown) => unknown) | Condition<NoInfer<Model>>;
  /** Default: true, except for `required`, `captcha` and the filters. */
  skipOnEmpty?: boolean;
  /** Skips an attribute that already has an error. Default: true. */
  skipOnError?: boolean;
  /** Skips an attribute that still has its stored value. Default: false. */
  skipOnUnchanged?: boolean;
  /** Replaces the test for `null`, `undefined`, `''` and `[]`. */
  isEmpty?: (value: unknown) => boolean;
  /** Runs a custom rule once for all its attributes. */
  batch?: boolean;
  /** Lets a subclass replace or remove the rule. */
  name?: string;
  /** Data for a custom rule and its message. */
  params?: Readonly<Record<string, unknown>>;
  /** The other attributes that the rule's own code reads, which spares `update()` from finding out. */
  reads?: readonly AttributeName<NoInfer<Model>>[];
  /** `false` keeps the rule out of the browser. */
  enableClientValidation?: boolean;
  /** The name of a condition registered in the page, which stands in for a function `when`. */
  whenClient?: string;
}

export type OptionType =
  'string' | 'number' | 'bigint' | 'boolean' | 'function' | 'list' | 'RegExp' | 'Date' | 'object' | 'null' | 'any';

/** The types that each option of a validator takes. */
export type OptionTypes = Readonly<Record<string, readonly OptionType[]>>;

const COMMON_OPTIONS: Record<keyof RuleOptions, readonly OptionType[]> = {
  message: ['string'],
  on: ['string', 'list'],
  except: ['string', 'list'],
  when: ['function', 'object'],
  skipOnEmpty: ['boolean'],
  skipOnError: ['boolean'],
  skipOnUnchanged: ['boolean'],
  isEmpty: ['function'],
  batch: ['boolean'],
  name: ['string'],
  params: ['object'],
  reads: ['list'],
  enableClientValidation: ['boolean'],
  whenClient: ['string'],
};

const NAME_LISTS = ['on', 'except', 'reads'];

function typeName(value: unknown): string {
  if (value === null) return 'null';
  if (isList(value)) return 'list';
  if (isRegExp(value)) return 'RegExp';
  if (isDate(value)) return 'Date';
  return Number.isNaN(value) ? 'NaN' : typeof value;
}

/** Throws for an option of the wrong type, and for an unknown one if the validator lists its own. */
export function checkOptions(options: object, own: OptionTypes | undefined): void {
  if (typeName(options) !== 'object') throw new RuleConfigError(`options must be an object, not ${typeName(options)}.`);
  const known: OptionTypes = { ...own, ...COMMON_OPTIONS };
  for (const [name, value] of Object.entries(options)) {
    const types = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!types && own) {
      throw new RuleConfigError(`unknown option "${name}". It takes ${Object.keys(known).join(', ')}.`);
    }
    if (types && value !== undefined && !types.some((type) => type === 'any' || type === typeName(value))) {
      throw new RuleConfigError(`option "${name}" takes ${types.join(' or ')}, not ${typeName(value)}.`);
    }
    if (NAME_LISTS.includes(name) && toList(value).some((item) => typeof item !== 'string')) {
      throw new RuleConfigError(`option "${name}" takes a list of names.`);
    }
  }
}

/** Throws unless the option is left out or is one of `choices`. */
export function checkChoice(value: string | undefined, name: string, choices: readonly string[]): void {
  if (value !== undefined && !choices.includes(value))
    throw new RuleConfigError(`option "${name}" takes '${choices.join("' or '")}'.`);
}

/** The value of an option that a rule cannot do without. */
export function requiredOption<T>(value: T | undefined, name: string): T {
  if (value === undefined) throw new RuleConfigError(`option "${name}" is required.`);
  return value;
}
