import type { AnyModel } from './options';

/** Types that the storage layer fills in, since the core does not know TypeORM. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface StorageTypes {}

export type Manager = StorageTypes extends { manager: infer Type } ? Type : unknown;

/** A failure with details. */
export interface Failure {
  /** The kind of failure, which ends the code and names the option that overrides the message: `tooShort`. */
  readonly kind?: string;
  /** An ICU template, used unless the rule's options give one. Never build it from input. */
  readonly message?: string;
  /** Picks one of several default wordings of the same code. */
  readonly variant?: string;
  /** Goes into the message and the issue. */
  readonly params?: Readonly<Record<string, unknown>>;
  /** Goes into the message alone, for what may be an attribute's value. */
  readonly privateParams?: Readonly<Record<string, unknown>>;
}

/** Nothing or `true` passes. `false` fails with the rule's message, and a string with that text as it is. */
export type Verdict = void | undefined | boolean | string | Failure;

/** What rules and listeners know about the record being validated. */
export interface ModelContext<Model = AnyModel> {
  readonly model: Model;
  readonly scenario: string;
  /** Whether the record is still to be inserted. */
  readonly isNew: boolean;
  /** The `context` option of the call. */
  readonly context: unknown;
  readonly locale: string | undefined;
  /** The entity manager of the write or of the call. Reading it throws if there is none. */
  readonly manager: Manager;
  /** The value of an attribute, as it will be written. */
  get(attribute: string): unknown;
  /** The stored value of an attribute, or undefined for a new record. On a write it is the row's value at that moment. */
  old(attribute: string): unknown;
  labelOf(attribute: string): string;
  /** Covers everything below `attribute`, and without one the whole record. */
  hasErrors(attribute?: string): boolean;
  /** Reports on any attribute, or on the whole model as `*`. A string is used as it is. */
  addError(attribute: string, error?: string | Failure): void;
}

/** What a rule knows about the value that it checks. */
export interface RuleContext<Model = AnyModel> extends ModelContext<Model> {
  /** The attribute being checked; in a `batch` rule, the first. */
  readonly attribute: string;
  /** Every attribute of a `batch` rule; otherwise just `attribute`. */
  readonly attributes: readonly string[];
  readonly value: unknown;
  /** The rule's `params` option. */
  readonly params: Readonly<Record<string, unknown>>;
  /** Replaces the value, as a filter does. */
  set(value: unknown): void;
}

export interface ValidationEvent<Model = AnyModel> extends ModelContext<Model> {
  /** The model, under the name that TypeORM's events give it. */
  readonly entity: Model;
}

/** Returning `false` from a `beforeValidate` listener cancels the validation. */
export type Listener<Model = AnyModel> = (event: ValidationEvent<Model>) => unknown;
