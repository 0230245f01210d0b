import type { Expectation } from '../core/load/value-type';

// What the server writes into a page and the browser reads from it.

export const MARKS = {
  /** On a form; holds its `FormSettings`. */
  form: 'data-rules-form',
  /** On the element round a field; holds its `FieldData`. */
  field: 'data-rules-field',
  error: 'data-rules-error',
  summary: 'data-rules-summary',
  /** On the inputs of a field, but not on the hidden ones that accompany them. */
  control: 'data-rules-input',
  /** On the note that a file must be chosen again. */
  notice: 'data-rules-notice',
  /** On the button that gets another captcha; holds the address to ask. */
  refresh: 'data-rules-refresh',
} as const;

/** The parameter that tells an AJAX check from a submission. Its value is the form's id. */
export const AJAX_PARAMETER = 'ajax';

/** What a field's `expected` leaves unsaid. */
export const USUALLY_EXPECTED: Expectation = {
  count: 'one',
  type: undefined,
  members: [],
  isBlankNull: false,
  isSwitch: false,
};

/** When the browser checks a field. */
export interface Triggers {
  /** Default: true. */
  validateOnChange?: boolean;
  /** Default: true. */
  validateOnBlur?: boolean;
  /** Default: false. */
  validateOnType?: boolean;
  /** The milliseconds that `validateOnType` waits after a key. Default: 500. */
  validationDelay?: number;
}

/** The class names that show the state of a field. */
export interface StateClasses {
  readonly invalid: string;
  readonly valid: string;
  readonly fieldInvalid: string;
}

export interface FormSettings extends Triggers {
  readonly validateOnSubmit?: boolean;
  readonly validationUrl?: string;
  readonly ajaxTimeout?: number;
  readonly csrf?: { readonly name: string; readonly header: string };
  readonly locale?: string;
  readonly classes: StateClasses;
}

/** Worded messages by `code` or `code:variant`, and under `''` the last resort. What was typed is left as `{value}`. */
export type Messages = Readonly<Record<string, string>>;

export interface ValidatorData {
  /** A built-in rule, or with `code` the name of a validator that the page registers. */
  readonly alias: string;
  /** The code of a custom rule's issues. */
  readonly code?: string;
  readonly options?: Readonly<Record<string, unknown>>;
  readonly messages?: Messages;
  /** The condition of the page that stands in for a function `when`. */
  readonly whenClient?: string;
  /** The rule that `each` applies. */
  readonly inner?: ValidatorData;
}

export interface RuleData extends ValidatorData {
  /** Its place among the rules of the model. */
  readonly order: number;
  /** The other attributes that it needs. */
  readonly reads?: readonly string[];
  /** Every attribute of a batch rule. */
  readonly batch?: readonly string[];
  /** The attribute that it compares with. */
  readonly awaits?: string;
  /** Whether it may change the value. */
  readonly writes?: true;
}

/** What it takes to check an attribute, in a field or without one. */
export interface AttributeData {
  readonly attribute: string;
  readonly label: string;
  readonly rules?: readonly RuleData[];
  /** What `load()` converts the text to. */
  readonly expected?: Partial<Expectation>;
  /** The server's rules will see a value that the browser cannot work out. */
  readonly isOpaque?: true;
  /** The model has a value, such as an earlier upload, which stays if nothing is sent. */
  readonly isSet?: true;
}

/** The place of a field in a table. */
export interface RowData {
  /** The same for all rows of one table. */
  readonly table: string;
  /** The field's accessible name, with `{row}` for the number of its row. */
  readonly label: string;
}

export interface FieldData extends AttributeData, Triggers {
  readonly ajax?: true;
  /** What the name of the input has beyond the name of the attribute. */
  readonly suffix?: string;
  /** Only where they differ from the form's. */
  readonly classes?: StateClasses;
  /** The length at which typing stops, as the rules give it. */
  readonly maxlength?: number;
  readonly row?: RowData;
}

export interface ClientAttribute extends AttributeData {
  /** The attributes of the model, or of each model in the list, that it holds. */
  readonly nested?: readonly ClientAttribute[];
}

/** What `toClientRules()` gives and `clientSchema()` takes. It is plain JSON, whose inside is not for reading. */
export interface ClientRules {
  readonly locale: string;
  readonly attributes: readonly unknown[];
}

/** A value that JSON has no notation for travels as `{ $type, text }`. */
export const REVIVERS = {
  RegExp: (text: string) => new RegExp(text.slice(1, text.lastIndexOf('/')), text.slice(text.lastIndexOf('/') + 1)),
  Date: (text: string) => new Date(text),
  bigint: BigInt,
  number: Number,
};

export interface Tagged {
  readonly $type: keyof typeof REVIVERS;
  readonly text: string;
}
