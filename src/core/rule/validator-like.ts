import type { RuleContext, Verdict } from './context';
import type { SchemaSource } from './json-schema';
import type { Traits } from './traits';

/** The type to which `load()` converts text for an attribute that is not a column. */
export type ValueType = 'string' | 'integer' | 'number' | 'boolean' | 'list' | 'file';

export type ModelMethod = (this: object, ...parameters: unknown[]) => unknown;

/** As much of a model's class as a rule may look at while it is compiled. */
export interface ModelMethods {
  readonly name: string;
  readonly modelClass?: { readonly prototype: unknown } | undefined;
  method(name: string): ModelMethod | undefined;
}

/**
 * What the engine needs of a validator. The class `Validator` has this shape, and explains each member. That class can
 * check a lone value and so imports the engine, which is why the engine cannot import it in turn.
 */
export interface ValidatorLike extends SchemaSource {
  readonly alias: string;
  readonly isAsync: boolean;
  readonly valueType: ValueType | undefined;
  readonly waits: boolean;
  readonly isLookup: boolean;
  readonly readsOld: boolean;
  readonly checksEmptyList: boolean;
  readonly checksPresence: boolean;
  readonly marks: 'safe' | 'unsafe' | undefined;
  readonly seesModel: boolean;
  readonly fillsFromModel: boolean;
  readonly usesContext: boolean;
  readonly passesFilled: boolean;
  check(value: unknown, context: RuleContext): Verdict | Promise<Verdict>;
  checkAll?(contexts: readonly RuleContext[]): Verdict[] | Promise<Verdict[]>;
  verify?(type: ModelMethods): void;
  splitIntoRules?(): readonly ValidatorLike[];
  reads?(attribute: string): readonly string[];
  traits(): Traits;
}
