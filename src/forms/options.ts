import type { Triggers } from '../browser/protocol';
import type { HtmlAttributes } from './html';
import type { ModelOptions } from './rows';

/** The class names of a form's parts. The defaults are Bootstrap 5's. */
export interface FormClasses {
  /** The element round a label, its input, its hint and its error. */
  field: string;
  /** Added to that element while it has an error. */
  fieldInvalid: string;
  /** Added to that element when the attribute is required. */
  fieldRequired: string;
  label: string;
  input: string;
  select: string;
  /** The element round one checkbox or radio button and its label. */
  check: string;
  checkInput: string;
  checkLabel: string;
  /** Added to an input that has an error. */
  invalid: string;
  /** Added by the browser to an input that has passed. Default: none. */
  valid: string;
  hint: string;
  error: string;
  summary: string;
  summaryList: string;
  summaryLink: string;
  captchaImage: string;
  /** The button that gets another captcha. */
  captchaRefresh?: string;
  /** The note that a file must be chosen again. */
  notice?: string;
}

export const BOOTSTRAP_CLASSES: FormClasses = {
  field: 'mb-3',
  fieldInvalid: '',
  fieldRequired: 'required',
  label: 'form-label',
  input: 'form-control',
  select: 'form-select',
  check: 'form-check',
  checkInput: 'form-check-input',
  checkLabel: 'form-check-label',
  invalid: 'is-invalid',
  valid: '',
  hint: 'form-text',
  // A live region must be displayed before its text arrives, or nothing is announced.
  error: 'invalid-feedback d-block',
  summary: 'alert alert-danger',
  summaryList: 'mb-0',
  summaryLink: 'alert-link',
  captchaImage: 'd-block mb-2 rounded border mw-100',
  captchaRefresh: 'btn btn-sm btn-outline-secondary mb-2',
  notice: 'form-text text-warning-emphasis fw-semibold',
};

/** What a form sets for all its fields, and a field for itself. */
export interface SharedOptions extends Triggers {
  /** Runs the rules in the browser. Default: true. */
  enableClientValidation?: boolean;
  /** Asks the server once the browser's rules pass. Default: false. */
  enableAjaxValidation?: boolean;
  /** Trusted markup with `{label}`, `{input}`, `{hint}` and `{error}`. Default: those four, in that order. */
  template?: string;
  /** The same for `checkbox()`. Default: `{input}{label}{hint}{error}`. */
  checkboxTemplate?: string;
  classes?: Partial<FormClasses>;
}

export interface ActiveFormOptions extends SharedOptions {
  /** Unique in the page. The ids of the inputs begin with it. A form that is given none makes one up. */
  id: string;
  /** Default: the address of the page. */
  action?: string;
  /** Default: `post`. */
  method?: 'post' | 'get';
  /** Lets the form carry files. */
  multipart?: boolean;
  /** Goes into a hidden input, and with AJAX checks also into `header`, if that is given. */
  csrf?: { name: string; value: string; header?: string };
  /** The language of labels and of the browser's messages. */
  locale?: string;
  /** Default: true. */
  validateOnSubmit?: boolean;
  /** Where AJAX checks go. Default: `action`. */
  validationUrl?: string;
  /** The milliseconds after which an AJAX check is given up. Default: 10,000. */
  ajaxTimeout?: number;
  /** Further attributes of the `<form>`. */
  attributes?: HtmlAttributes;
}

export interface FieldOptions extends SharedOptions, ModelOptions {
  /** Further attributes of the element round the field. */
  attributes?: HtmlAttributes;
}

export interface SummaryOptions extends ModelOptions {
  /** The text above the list. Default: none. */
  header?: string;
  attributes?: HtmlAttributes;
}

type Names<Options> = Readonly<Record<keyof Options, true>>;

const MODEL_OPTIONS: Names<ModelOptions> = { formName: true, scenario: true, target: true };
const SHARED_OPTIONS: Names<SharedOptions> = {
  enableClientValidation: true,
  enableAjaxValidation: true,
  validateOnChange: true,
  validateOnBlur: true,
  validateOnType: true,
  validationDelay: true,
  template: true,
  checkboxTemplate: true,
  classes: true,
};
export const FORM_OPTIONS: Names<ActiveFormOptions> = {
  ...SHARED_OPTIONS,
  id: true,
  action: true,
  method: true,
  multipart: true,
  csrf: true,
  locale: true,
  validateOnSubmit: true,
  validationUrl: true,
  ajaxTimeout: true,
  attributes: true,
};
export const FIELD_OPTIONS: Names<FieldOptions> = { ...SHARED_OPTIONS, ...MODEL_OPTIONS, attributes: true };
export const SUMMARY_OPTIONS: Names<SummaryOptions> = { ...MODEL_OPTIONS, header: true, attributes: true };

export function refuseUnknown(owner: string, options: object, known: object): void {
  const unknown = Object.keys(options).find((name) => !Object.hasOwn(known, name));
  if (unknown !== undefined) {
    throw new TypeError(`${owner} has no option "${unknown}". It takes ${Object.keys(known).join(', ')}.`);
  }
}

/** `base`, with whatever `overrides` defines on top. */
export function override<Base extends object>(base: Base, overrides: Partial<Base> = {}): Base {
  return { ...base, ...Object.fromEntries(Object.entries(overrides).filter(([, value]) => value !== undefined)) };
}
