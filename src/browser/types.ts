// What a page's own script gets from a form: the outcome of a check, and the controller.

/** Messages by the name of an input, as in `{ 'User[email]': ['…'] }`. */
export type FormErrors = Record<string, string[]>;

/** A failure that a rule found in the browser. */
export interface FormIssue {
  /** The field, as in `User[email]`. */
  readonly name: string;
  readonly code: string;
  readonly message: string;
  readonly params: Readonly<Record<string, unknown>>;
}

export interface FormResult {
  readonly valid: boolean;
  /** What the browser and the server found, by field. */
  readonly errors: FormErrors;
  /** What the browser found, with codes. */
  readonly issues: readonly FormIssue[];
}

/** A form under control. Fields go by the names of their inputs, as in `User[email]`. */
export interface FormController {
  /** Checks these fields, or all, and shows the outcome. */
  validate(names?: readonly string[]): Promise<FormResult>;
  /** Replaces the errors that are shown. Those that belong to no field go into the summary. */
  setErrors(errors: Readonly<Record<string, string | readonly string[]>>): void;
  /** Clears the errors and drops the checks under way. The values stay. */
  reset(): void;
  /** Hands the form back to the browser. */
  destroy(): void;
}
