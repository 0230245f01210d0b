import type { ColumnKind, ColumnShape } from '../record/shape';
import type { ValidatorLike, ValueType } from '../rule/validator-like';
import type { Bag } from '../util/values';
import { itemRuleOf, traitsOf } from '../rule/inspect';

/** What an attribute holds, as far as its column and rules tell. */
export interface Expectation {
  /** `either` takes a list or a single value, and `unknown` may be anything, such as JSON. */
  readonly count: 'one' | 'many' | 'either' | 'unknown';
  /** The type of the value, or of each item. */
  readonly type: ValueType | undefined;
  /** The values of an enum or of an `in` rule. */
  readonly members: readonly unknown[];
  /** Whether `''` stands for null. */
  readonly isBlankNull: boolean;
  /** Whether a checkbox may have sent it, with values of its own choosing. */
  readonly isSwitch: boolean;
  /** It is a number that stays text, as in a decimal column. */
  readonly isNumericText?: true;
  /** A rule reads its text in a locale's spelling, where '1.000' may be a thousand. */
  readonly isLocalized?: true;
}

// Bigint and decimal columns load as text, which loses no digit.
const COLUMN_TYPES: Partial<Record<ColumnKind, ValueType>> = {
  text: 'string',
  integer: 'integer',
  float: 'number',
  boolean: 'boolean',
};

// `allowArray`, `locale` and `requiredValue` mean the same on every rule that has them, a user's included.
const optionsOf = (validator: ValidatorLike) => validator.options as Bag;

function typeOfRules(validators: readonly ValidatorLike[]): ValueType | undefined {
  return validators.find(({ valueType }) => valueType !== undefined && valueType !== 'list')?.valueType;
}

function takesOne(validator: ValidatorLike): boolean {
  return (
    validator.valueType !== undefined ||
    traitsOf(validator).takesOne === true ||
    optionsOf(validator).requiredValue !== undefined
  );
}

function readsLocalized(validator: ValidatorLike): boolean {
  return (
    (validator.valueType === 'number' || validator.valueType === 'integer') && Boolean(optionsOf(validator).locale)
  );
}

function countOf(kind: ColumnKind | undefined, validators: readonly ValidatorLike[]): Expectation['count'] {
  if (kind === 'list' || validators.some(({ valueType }) => valueType === 'list')) return 'many';
  if (kind && kind !== 'json' && kind !== 'other') return 'one';
  if (validators.some((validator) => optionsOf(validator).allowArray)) return 'either';
  return validators.some(takesOne) ? 'one' : 'unknown';
}

/** The column decides, unless it holds lists or JSON, or a transformer stands between it and the property. */
export function expectationOf(column: ColumnShape | undefined, own: readonly ValidatorLike[]): Expectation {
  const validators = [...own, ...own.flatMap((validator) => itemRuleOf(validator) ?? [])];
  const kind = column?.hasTransformer ? undefined : column?.kind;
  const isTyped = kind !== undefined && kind !== 'list' && kind !== 'json' && kind !== 'other';
  const type = isTyped ? COLUMN_TYPES[kind] : typeOfRules(validators);
  const members = type
    ? []
    : (column?.enumValues ?? validators.flatMap((validator) => traitsOf(validator).members ?? []));
  const holdsText = type === 'string' || members.includes('') || (!type && column?.kind === 'text');
  const isKnown = column !== undefined || type !== undefined || members.some((member) => typeof member === 'number');
  return {
    count: countOf(kind, own),
    type: typeOfRules(validators) === 'file' ? 'file' : type,
    members,
    isBlankNull: column?.isForeignKey === true || (isKnown && !holdsText),
    isSwitch: type === 'boolean' || own.some((validator) => traitsOf(validator).isSwitch),
    ...((kind === 'decimal' || kind === 'bigint') && { isNumericText: true }),
    ...(validators.some(readsLocalized) && { isLocalized: true }),
  };
}
