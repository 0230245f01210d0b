import { randomBytes } from 'node:crypto';
import { AJAX_PARAMETER, type FormSettings, MARKS } from '../browser/protocol';
import { concerns } from '../core/rule/issues';
import { isFormEntries } from '../core/load/form-data';
import { issuesOf } from '../core/model';
import type { AttributeName } from '../core/rule/options';
import { currentDefaults } from '../core/run/defaults';
import { isObject } from '../core/util/values';
import { languageOf } from '../messages/language';
import { ActiveField } from './active-field';
import { type AjaxOptions, type AjaxReply, ajaxReplyFor } from './ajax-reply';
import { Binding } from './binding';
import { encode } from './encoding';
import { stateClassesOf, triggersOf } from './field-data';
import { FormState } from './form-state';
import { merge, openTag } from './html';
import { inputId, inputName, parseAttribute, rowNameOf } from './naming';
import {
  type ActiveFormOptions,
  BOOTSTRAP_CLASSES,
  FIELD_OPTIONS,
  type FieldOptions,
  FORM_OPTIONS,
  override,
  refuseUnknown,
  SUMMARY_OPTIONS,
  type SummaryOptions,
} from './options';
import { formNameOf, type Models } from './rows';
import { renderSummary } from './summary';

const MULTIPART = 'multipart/form-data';

let hasWarned = false;

/** `title`, `address.city`, a row's `[0]title`, or a child's `lines[0]sku`. */
export type FieldName<Model> = keyof Model & string extends never
  ? string
  : AttributeName<Model> | `[${string}]${AttributeName<Model>}` | `${keyof Model & string}[${string}`;

/**
 * Writes a form as HTML, with its models' values, errors and rules.
 *
 * @example
 * const form = new ActiveForm({ id: 'signup', action: '/signup' });
 * `${form.begin()}${form.errorSummary(user)}${form.field(user, 'email')}${form.end()}`;
 */
export class ActiveForm {
  private readonly options: ActiveFormOptions;
  private readonly state = new FormState();
  private isMultipart: boolean;
  private hasBegun = false;

  constructor(options: Partial<ActiveFormOptions> = {}) {
    if (typeof options !== 'object' || options === null)
      throw new TypeError('An ActiveForm takes an object of options.');
    // Random, because the forms of one page may come from several requests and processes.
    const { id = options.attributes?.id ?? `form-${randomBytes(4).toString('hex')}` } = options;
    if (typeof id !== 'string' || !/^\S+$/.test(id)) throw new TypeError('The "id" of a form is text without spaces.');
    this.options = { ...options, id, locale: options.locale ?? currentDefaults()?.locale };
    refuseUnknown('ActiveForm', options, FORM_OPTIONS);
    const { method = 'post', csrf, attributes, multipart = attributes?.enctype === MULTIPART } = options;
    if (method !== 'post' && method !== 'get') throw new TypeError('The "method" of a form is "post" or "get".');
    if (csrf && !(typeof csrf.name === 'string' && typeof csrf.value === 'string')) {
      throw new TypeError('"csrf" needs a "name" and a "value", both text.');
    }
    this.isMultipart = multipart;
  }

  /**
   * The reply to an AJAX check, to be sent as JSON. It saves nothing, and leaves captchas unchecked and unused.
   *
   * @example
   * if (ActiveForm.isAjaxCheck(request.body)) return response.json(await ActiveForm.validate(user));
   */
  static validate(models: Models, attributes?: readonly string[], options: AjaxOptions = {}): Promise<AjaxReply> {
    return ajaxReplyFor(models, attributes, options);
  }

  /** Whether a request's body or query is an AJAX check, which must not be taken for a submission. */
  static isAjaxCheck(data: unknown): boolean {
    if (isFormEntries(data)) return (data as URLSearchParams).has(AJAX_PARAMETER);
    return isObject(data) && Object.hasOwn(data, AJAX_PARAMETER);
  }

  /** The opening tag and the CSRF token. */
  begin(): string {
    const { id, action, method = 'post', csrf, attributes } = this.options;
    this.hasBegun = true;
    const enctype = this.isMultipart ? MULTIPART : undefined;
    const ours = { id, action, method, enctype, [MARKS.form]: encode(this.settings) };
    // In a query, the token would end up in logs and in the history.
    const token = csrf && method === 'post' && openTag('input', { type: 'hidden', name: csrf.name, value: csrf.value });
    return openTag('form', merge(ours, attributes)) + (token || '');
  }

  end(): string {
    return '</form>';
  }

  /**
   * One attribute with its label, input and error.
   *
   * @example
   * `${form.field(user, 'password').passwordInput().hint('Eight characters or more.')}`;
   */
  field<Model extends object>(model: Model, attribute: FieldName<Model>, options: FieldOptions = {}): ActiveField {
    refuseUnknown('A field', options, FIELD_OPTIONS);
    const { row, keys } = parseAttribute(attribute);
    const formName = formNameOf(model, options);
    const name = inputName(formName, [...row, ...keys]);
    const binding = Binding.of(model, keys, options);
    const errors = () => {
      const own = issuesOf(model).filter((issue) => concerns(issue, keys.join('.')));
      return own.length > 0 ? own.map(({ message }) => message) : binding.errors;
    };
    const id = inputId(this.options.id, name);
    const carryFiles = () => this.carryFiles();
    const rowName = rowNameOf(formName, row, keys.slice(0, -binding.attribute.split('.').length));
    const { state } = this;
    state.isRefused ||= issuesOf(model).length > 0;
    return new ActiveField({ form: this.options, state, options, binding, name, id, row: rowName, errors, carryFiles });
  }

  /**
   * A list of the models' errors that links to their fields. Without errors it is hidden, for the browser to fill.
   *
   * @example
   * `${form.errorSummary([user, profile])}`;
   */
  errorSummary(models: Models, options: SummaryOptions = {}): string {
    refuseUnknown('errorSummary()', options, SUMMARY_OPTIONS);
    return renderSummary(this.options, this.state, models, options);
  }

  private get settings(): FormSettings {
    const { validateOnSubmit, validationUrl, ajaxTimeout, csrf, locale, classes } = this.options;
    return {
      ...triggersOf(this.options),
      validateOnSubmit,
      validationUrl,
      ajaxTimeout,
      csrf: csrf?.header === undefined ? undefined : { name: csrf.name, header: csrf.header },
      locale: languageOf(locale).locale,
      classes: stateClassesOf(override(BOOTSTRAP_CLASSES, classes)),
    };
  }

  /** A form that is not multipart sends a file's name and silently drops its content. */
  private carryFiles(): void {
    if (this.options.method === 'get') throw new TypeError('Only a form with the method "post" can carry files.');
    // The opening tag is out, so only the page's script can still put it right.
    if (this.hasBegun && !this.isMultipart && !hasWarned) {
      hasWarned = true;
      console.warn(
        `typeorm-rules: give the form "${this.options.id}" multipart: true, or it sends no file without JavaScript.`,
      );
    }
    this.isMultipart = true;
  }
}
