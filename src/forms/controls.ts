import { MARKS } from '../browser/protocol';
import type { CaptchaChallenge } from '../captcha/image-captcha';
import type { NumberValidator } from '../validators/number';
import type { Binding } from './binding';
import { type Choices, type ChoiceValue, flatChoices, optionTags, spell } from './choices';
import type { Constraints } from './constraints';
import { escape, type HtmlAttributes, merge, openTag, tag, tokens } from './html';
import { localizedRuleOf, spellAs, textsOf } from './input-value';
import { expectationFor } from './loading';
import type { FormClasses } from './options';
import { formText } from './texts';
import { optionsOf } from './browser-rules';

export interface DropDownOptions extends HtmlAttributes {
  /** The label of a first, empty choice. */
  readonly prompt?: string;
  readonly multiple?: boolean;
}

export interface CheckboxOptions extends HtmlAttributes {
  /** What a ticked box sends. Default: the `boolean` rule's `trueValue`, or `1`. */
  readonly value?: Exclude<ChoiceValue, bigint>;
}

export interface CaptchaInputOptions extends HtmlAttributes {
  /** The text that stands for the image. It should say what the image is for, and how else to proceed. */
  readonly alt?: string;
  /** Adds a button for another picture. A GET of this address must answer with `await captcha.issue()` as JSON. */
  readonly refreshUrl?: string;
}

export interface ControlSetup {
  readonly binding: Binding;
  readonly constraints: Constraints;
  readonly classes: FormClasses;
  readonly id: string;
  readonly name: string;
  readonly describedBy: string | undefined;
  readonly isInvalid: boolean;
  readonly hasFocus: boolean;
  readonly locale: string | undefined;
}

export const ANSWER_SUFFIX = '[answer]';

const NEVER_BLANK = new Set(['hidden', 'range', 'color']);

/** A phone's keypads have no minus, so a rule that expects negative numbers keeps the full keyboard. */
function keypadFor({ options, valueType }: NumberValidator): string | undefined {
  if (Number(options.min) < 0) return undefined;
  return valueType === 'integer' ? 'numeric' : 'decimal';
}

/** Writes the inputs of one field. */
export class Controls {
  constructor(private readonly setup: ControlSetup) {}

  input(wanted: string, given: HtmlAttributes): string {
    const { binding, constraints, classes } = this.setup;
    const localized = localizedRuleOf(binding);
    // These inputs send 1.234 with a point in every language, which a German rule would read as 1234.
    if (localized?.valueType === 'number' && wanted === 'range') {
      throw new TypeError('A range input cannot send a fraction in the spelling of a "locale".');
    }
    const type = localized && wanted === 'number' ? 'text' : wanted;
    const ours = {
      type,
      inputmode: localized && type === 'text' ? keypadFor(localized) : undefined,
      ...this.common(classes.input),
      value: type === 'password' ? undefined : this.texts(type).join(', ') || undefined,
      required: constraints.required && !NEVER_BLANK.has(type),
      // Without a step, a browser refuses every fraction.
      step: type === 'number' && !binding.steps.some(({ validator }) => validator.alias === 'integer') ? 'any' : null,
    };
    return openTag(
      'input',
      merge(type === 'hidden' ? { ...ours, class: null, 'aria-describedby': null } : ours, given),
    );
  }

  textarea(given: HtmlAttributes): string {
    const { constraints, classes } = this.setup;
    const ours = { ...this.common(classes.input), required: constraints.required };
    // The parser drops a line break that follows the tag, so the value's own first one needs another before it.
    return tag('textarea', merge(ours, given), `\n${escape(this.texts().join('\n'))}`);
  }

  select(choices: Choices, { prompt, ...given }: DropDownOptions): string {
    const { constraints, classes, name } = this.setup;
    const chosen = this.texts();
    const first = prompt === undefined || given.multiple ? '' : tag('option', { value: '' }, escape(prompt));
    const ours = {
      ...this.common(classes.select),
      name: given.multiple ? `${name}[]` : name,
      required: constraints.required,
    };
    const select = tag('select', merge(ours, given), first + optionTags(choices, chosen, this.spellChoice));
    return (given.multiple ? this.companion('', given) : '') + select;
  }

  list(type: 'radio' | 'checkbox', choices: Choices, given: HtmlAttributes): string {
    const { binding, constraints, classes, name } = this.setup;
    const chosen = this.texts();
    const items = flatChoices(choices, this.spellChoice).map(({ value, label }, index) => {
      const id = index === 0 ? this.setup.id : `${this.setup.id}--${index}`;
      const ours = {
        type,
        ...this.common(classes.checkInput),
        name: type === 'radio' ? name : `${name}[]`,
        value,
        checked: chosen.includes(value),
        // On checkboxes it would ask for all of them.
        required: type === 'radio' && constraints.required,
        autofocus: this.setup.hasFocus && index === 0,
      };
      const caption = tag('label', { for: id, class: tokens(classes.checkLabel) }, escape(label));
      return tag('div', { class: tokens(classes.check) }, openTag('input', { ...merge(ours, given), id }) + caption);
    });
    // Where no rule or column says that the attribute is one value, load() would take a blank and a choice for a list.
    const isAmbiguous = type === 'radio' && expectationFor(binding).count === 'unknown';
    return (isAmbiguous ? '' : this.companion('', given)) + items.join('');
  }

  checkbox({ value, ...given }: CheckboxOptions): string {
    const { binding, constraints, classes } = this.setup;
    const rule = binding.steps.find(({ validator }) => validator.alias === 'boolean')?.validator;
    const { trueValue = true, falseValue = false } = optionsOf(rule);
    const ticked = spell(value ?? trueValue);
    const ours = {
      type: 'checkbox',
      ...this.common(classes.checkInput),
      value: ticked,
      checked: this.texts().at(-1) === ticked || binding.value === true,
      required: constraints.requiredValue !== undefined && spell(constraints.requiredValue) === ticked,
    };
    // load() takes the last of two values only after a blank, for `0` and `1`, or under a boolean rule.
    const unticked = rule || ticked === '1' ? spell(falseValue) : '';
    return this.companion(unticked, given) + openTag('input', merge(ours, given));
  }

  file(given: HtmlAttributes): string {
    const { constraints, classes, name, binding } = this.setup;
    const multiple = given.multiple ?? constraints.multiple;
    const ours = {
      type: 'file',
      ...this.common(classes.input),
      name: multiple ? `${name}[]` : name,
      accept: constraints.accept,
      multiple,
      required: constraints.required && !binding.isSet,
    };
    return openTag('input', merge(ours, given));
  }

  captcha({ id, image, width, height }: CaptchaChallenge, { alt, refreshUrl, ...given }: CaptchaInputOptions): string {
    const { classes, name, locale } = this.setup;
    const picture = {
      src: image,
      width,
      height,
      alt: alt ?? formText('captchaImage', locale),
      class: tokens(classes.captchaImage),
    };
    const ours = {
      type: 'text',
      ...this.common(classes.input),
      name: name + ANSWER_SUFFIX,
      required: this.setup.constraints.required,
      autocomplete: 'off',
      autocapitalize: 'none',
      spellcheck: false,
    };
    const challenge = openTag('input', { type: 'hidden', name: `${name}[id]`, value: id });
    // The page's script shows it. Without one, every post brings another picture.
    const button = { type: 'button', class: tokens(classes.captchaRefresh), hidden: true, [MARKS.refresh]: refreshUrl };
    const refresh = refreshUrl === undefined ? '' : tag('button', button, escape(formText('captchaRefresh', locale)));
    return openTag('img', picture) + challenge + refresh + openTag('input', merge(ours, given));
  }

  private texts(inputType?: string): string[] {
    return textsOf(this.setup.binding, this.setup.locale, inputType);
  }

  /** A choice is read by the same rule as typed text, so it needs the same spelling. */
  private readonly spellChoice = (value: unknown): string => spellAs(this.setup.binding, value, this.setup.locale);

  private common(className: string): HtmlAttributes {
    const { id, name, classes, describedBy, isInvalid, hasFocus } = this.setup;
    return {
      id,
      name,
      class: tokens(className, isInvalid && classes.invalid),
      'aria-describedby': describedBy,
      'aria-invalid': isInvalid || undefined,
      autofocus: hasFocus,
      [MARKS.control]: true,
    };
  }

  /** An unticked box or an emptied list sends nothing, so this hidden input sends the value for that case. */
  private companion(value: string, { disabled, form }: HtmlAttributes): string {
    return openTag('input', { type: 'hidden', name: this.setup.name, value, disabled, form });
  }
}
