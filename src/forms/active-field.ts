import type { CaptchaChallenge } from '../captcha/image-captcha';
import type { Choices } from './choices';
import type { CaptchaInputOptions, CheckboxOptions, DropDownOptions } from './controls';
import { renderField } from './field-markup';
import type { FieldSetup, FieldSpec } from './field-setup';
import type { HtmlAttributes } from './html';

const OWN_METHODS: Readonly<Record<string, string>> = { checkbox: 'checkbox', radio: 'radioList', file: 'fileInput' };

/**
 * One attribute with its label, input, hint and error. It turns into HTML wherever a string is expected, and is a text
 * input unless a method says otherwise. The methods take further attributes of the input.
 *
 * @example
 * `${form.field(task, 'status').dropDownList({ open: 'Open', done: 'Done' }).label('State')}`;
 */
export class ActiveField {
  private spec!: FieldSpec;

  /** @internal */
  constructor(private readonly setup: FieldSetup) {
    this.textInput();
  }

  /** Replaces the text of the label. With `false` it is not shown, and only screen readers get the model's. */
  label(text: string | false, attributes: HtmlAttributes = {}): this {
    this.spec = { ...this.spec, label: { text, attributes } };
    return this;
  }

  hint(text: string, attributes: HtmlAttributes = {}): this {
    this.spec = { ...this.spec, hint: { text, attributes } };
    return this;
  }

  /** Trusted markup with `{label}`, `{input}`, `{hint}` and `{error}`. */
  template(markup: string): this {
    this.spec = { ...this.spec, template: markup };
    return this;
  }

  /** An `<input>` of a type such as `email`, `number` or `date`. */
  input(type: string, attributes: HtmlAttributes = {}): this {
    const kind = type.toLowerCase();
    if (Object.hasOwn(OWN_METHODS, kind)) throw new TypeError(`Use ${OWN_METHODS[kind]}() for an input of this type.`);
    if (attributes.type !== undefined) throw new TypeError('Give the type of an input as input(type).');
    return this.use(kind === 'hidden' ? 'hidden' : 'plain', attributes, (controls, given) =>
      controls.input(kind, given),
    );
  }

  textInput(attributes: HtmlAttributes = {}): this {
    return this.input('text', attributes);
  }

  /** Never shows the value. */
  passwordInput(attributes: HtmlAttributes = {}): this {
    return this.input('password', attributes);
  }

  hiddenInput(attributes: HtmlAttributes = {}): this {
    return this.input('hidden', attributes);
  }

  textarea(attributes: HtmlAttributes = {}): this {
    return this.use('plain', attributes, (controls, given) => controls.textarea(given));
  }

  dropDownList(choices: Choices, options: DropDownOptions = {}): this {
    return this.use('plain', options, (controls, given) => controls.select(choices, given));
  }

  radioList(choices: Choices, attributes: HtmlAttributes = {}): this {
    return this.use('group', attributes, (controls, given) => controls.list('radio', choices, given));
  }

  checkboxList(choices: Choices, attributes: HtmlAttributes = {}): this {
    return this.use('group', attributes, (controls, given) => controls.list('checkbox', choices, given));
  }

  checkbox(options: CheckboxOptions = {}): this {
    return this.use('checkbox', options, (controls, given) => controls.checkbox(given));
  }

  /** To work without JavaScript, the form needs `multipart: true`. */
  fileInput(attributes: HtmlAttributes = {}): this {
    this.setup.carryFiles();
    return this.use('file', attributes, (controls, given) => controls.file(given));
  }

  /**
   * Shows a challenge from `ImageCaptcha.issue()`. For a hosted provider, give a function that returns its widget as
   * trusted markup, whose response must be posted under `name`.
   */
  captcha(challenge: CaptchaChallenge | ((name: string) => string), options: CaptchaInputOptions = {}): this {
    if (typeof challenge === 'function') return this.use('widget', options, () => challenge(this.setup.name));
    if (typeof challenge?.image !== 'string')
      throw new TypeError('captcha() takes what `await captcha.issue()` gives.');
    return this.use('captcha', options, (controls, given) => controls.captcha(challenge, given));
  }

  toString(): string {
    return renderField(this.setup, this.spec);
  }

  private use(kind: FieldSpec['kind'], attributes: HtmlAttributes, write: FieldSpec['write']): this {
    if (attributes.name !== undefined) throw new TypeError('An input is named after its attribute. See "formName".');
    this.spec = { ...this.spec, kind, attributes, write };
    return this;
  }
}
