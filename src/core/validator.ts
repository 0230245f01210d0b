import { checkTemplates } from '../messages/wording';
import { isBuiltIn } from './rule/aliases';
import type { RuleContext, Verdict } from './rule/context';
import { locating } from './rule/errors';
import type { ValidationResult } from './rule/issues';
import type { JsonSchema, JsonSchemaContext } from './rule/json-schema';
import { validateValue, type ValueOptions } from './validate-value';
import { isAsyncFunction } from './util/maybe-async';
import { type AnyModel, checkOptions, type OptionTypes, type RuleOptions } from './rule/options';
import type { Traits } from './rule/traits';
import type { ModelMethods, ValidatorLike, ValueType } from './rule/validator-like';
import { mayReadArgument } from './util/user-code';
import { isEmpty } from './util/values';

export type { ValueType };

function hasAsyncCheck({ check, checkAll }: { check: unknown; checkAll?: unknown }): boolean {
  return isAsyncFunction(checkAll ?? check);
}

function takesContext({ check }: { check: unknown }): boolean {
  return mayReadArgument(check, 1);
}

/**
 * The base of built-in and user rules alike. A validator holds a rule's options and checks one value at a time. One
 * instance serves every record, so it keeps nothing about a value.
 *
 * @example
 * class EvenValidator extends Validator {
 *   check(value: unknown) {
 *     return Number(value) % 2 === 0 || { message: '{attribute} must be even.' };
 *   }
 * }
 */
export abstract class Validator<Options extends object = object, Model = AnyModel> {
  /** The first part of the codes of its issues. */
  static readonly alias: string = 'custom';
  /** Its own options, failure kinds included. Once they are listed, any other is refused. */
  static readonly optionTypes: OptionTypes | undefined = undefined;
  /** @internal Whether a page can run this built-in rule. Each must say, except lookups, which never can. */
  static readonly runsInBrowser: boolean | undefined = undefined;

  readonly options: Readonly<Options & RuleOptions<Model>>;
  /** The default of the `skipOnEmpty` option. */
  readonly skipsEmpty: boolean = true;
  /** Lets `validateSync()` refuse the rule whatever the data is. Default: whether its check is declared `async`. */
  readonly isAsync: boolean = hasAsyncCheck(this);
  readonly valueType: ValueType | undefined = undefined;
  /** @internal It reads other attributes, so on a property it runs after the plain rules of all properties. */
  readonly waits: boolean = false;
  /** @internal It queries the database and changes nothing, so it may share a query with the lookups beside it. */
  readonly isLookup: boolean = false;
  /** @internal It compares with the stored value, so a write must read the row and keep it from changing meanwhile. */
  readonly readsOld: boolean = false;
  /** @internal It has something to say about `[]`, so it skips only null, undefined and `''`. */
  readonly checksEmptyList: boolean = false;
  /** @internal It asks only whether there is a value, so a foreign key can stand in for a relation. */
  readonly checksPresence: boolean = false;
  /** @internal It checks nothing and only marks its attributes for or against mass assignment. */
  readonly marks: 'safe' | 'unsafe' | undefined = undefined;

  constructor(options = {} as Options & RuleOptions<Model>) {
    checkOptions(options, new.target.optionTypes);
    locating(undefined, () => checkTemplates(new.target.alias, options));
    this.options = options;
  }

  /** Checks one value. */
  abstract check(value: unknown, context: RuleContext<Model>): Verdict | Promise<Verdict>;

  /** If present, is called in place of `check` with the values of all records of a call, and answers in order. */
  checkAll?(contexts: readonly RuleContext<Model>[]): Verdict[] | Promise<Verdict[]>;

  /** The JSON Schema keywords that hold for every value that the rule accepts. */
  toJsonSchema?(context: JsonSchemaContext): JsonSchema | undefined;

  /** @internal What `load()` and forms need to know about a built-in rule. Read it through `traitsOf`. */
  traits(): Traits {
    return { takesOne: this.isLookup };
  }

  /** @internal Throws a RuleConfigError if the rule does not suit the class that declares it. */
  verify?(type: ModelMethods): void;

  /** @internal The rules that take its place in a class, if it is several in one. */
  splitIntoRules?(): readonly ValidatorLike[];

  /** @internal The other attributes that the rule is known to read when it checks `attribute`. */
  reads?(attribute: string): readonly string[];

  /** @internal Whether user code in the rule may read attributes that `reads` does not name. */
  get seesModel(): boolean {
    return !isBuiltIn(this.constructor) && (takesContext(this) || this.checkAll !== undefined);
  }

  /** @internal Whether user code may derive the new value from other attributes. Changing those does not rerun it. */
  get fillsFromModel(): boolean {
    return false;
  }

  /** @internal Whether `check()` needs its second argument. If not, the fast path saves building one. */
  get usesContext(): boolean {
    return takesContext(this);
  }

  /** @internal Whether it passes every value for which `isSurelyFilled` holds, so that the fast path can skip it. */
  get passesFilled(): boolean {
    return false;
  }

  /** @internal */
  get alias(): string {
    return (this.constructor as typeof Validator).alias;
  }

  /**
   * Checks a lone value, even an empty one.
   *
   * @example
   * const { valid } = await new EmailValidator().validate('ann@example.com');
   */
  async validate(value: unknown, options: ValueOptions = {}): Promise<ValidationResult> {
    return validateValue(this as Validator, value, options, false);
  }

  /**
   * Checks a lone value without a promise. Throws if the rule is asynchronous.
   *
   * @example
   * new StringValidator({ min: 8 }).validateSync('short', { label: 'Password' }).errors;
   */
  validateSync(value: unknown, options: ValueOptions = {}): ValidationResult {
    return validateValue(this as Validator, value, options, true) as ValidationResult;
  }

  protected isEmpty(value: unknown): boolean {
    return (this.options.isEmpty ?? isEmpty)(value);
  }
}

export type ValidatorClass = new (options: never) => Pick<Validator, 'validate'>;
