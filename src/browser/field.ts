import { type FieldData, type FormSettings, MARKS, type StateClasses, type Triggers } from './protocol';
import { readData } from './read-data';
import type { Input } from './record';

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

/** Line breaks are sent as CRLF, whatever the input's `value` says. */
export function asSent(text: string): string {
  return text.replace(/\r\n?|\n/g, '\r\n');
}

function entriesOf(control: Control): FormDataEntryValue[] {
  if ('selectedOptions' in control) {
    const chosen = [...control.selectedOptions].filter((option) => !option.matches(':disabled'));
    return chosen.map(({ value }) => asSent(value));
  }
  const { type, checked, files, value } = control as HTMLInputElement;
  if (files) return [...files];
  return checked || (type !== 'checkbox' && type !== 'radio') ? [asSent(value)] : [];
}

function toggle(element: Element, names: string, isOn: boolean): void {
  for (const name of names.match(/\S+/g) ?? []) element.classList.toggle(name, isOn);
}

/** One rendered field: its inputs, its rules and the error that it shows. */
export class FormField {
  readonly data: FieldData;
  readonly settings: Triggers & { classes: StateClasses };
  errors: readonly string[] = [];
  /** The fingerprint of the value that was last sent to be checked. */
  asked: string | undefined;
  /** The fingerprint of the value that the server last refused. */
  refused: string | undefined;
  /** Counts the checks. A check shows its outcome only if this has not changed since it began. */
  turn = 0;
  timer: ReturnType<typeof setTimeout> | undefined;
  private readonly errorElement: Element | null;

  constructor(
    readonly element: Element,
    form: FormSettings,
  ) {
    this.data = readData(element, MARKS.field);
    this.settings = { ...form, ...this.data };
    this.errorElement = element.querySelector(`[${MARKS.error}]`);
    const shown = this.errorElement?.textContent;
    if (shown) this.impose([shown]);
  }

  get controls(): Control[] {
    return [...this.element.querySelectorAll<Control>(`[${MARKS.control}]`)];
  }

  /** Read from the input each time, because a page may renumber its rows. */
  get inputName(): string {
    return this.controls[0]?.name ?? '';
  }

  /** As in `Task[0][tags]`. */
  get name(): string {
    const name = this.inputName.replace(/\[\]$/, '');
    return name.slice(0, name.length - (this.data.suffix?.length ?? 0));
  }

  /** What the names of all fields of the same model begin with. */
  get record(): string {
    return this.name.split('[').slice(0, -this.data.attribute.split('.').length).join('[');
  }

  get isDisabled(): boolean {
    return this.controls.every((control) => control.matches(':disabled'));
  }

  /** What the inputs will send. An untouched file input sends nothing that counts. */
  get entries(): FormDataEntryValue[] {
    return this.controls.filter((control) => !control.matches(':disabled')).flatMap(entriesOf);
  }

  /** What the hidden input before a checkbox or a list sends. */
  get fallback(): string | undefined {
    const hidden = this.element.querySelectorAll<HTMLInputElement>(`[type=hidden]:not([${MARKS.control}])`);
    return [...hidden].find(({ name }) => name === this.name)?.value;
  }

  /** The browser's complaint about a half-typed date or number, which it would send as a blank. */
  get badInput(): string | undefined {
    return this.controls.find(({ validity }) => validity.badInput)?.validationMessage;
  }

  /** Changes whenever the field would send something else. */
  get fingerprint(): string {
    const spell = (entry: FormDataEntryValue) =>
      typeof entry === 'string' ? entry : [entry.name, entry.size, entry.lastModified];
    return JSON.stringify([this.inputName, this.badInput, ...this.entries.map(spell)]);
  }

  /** Whether it shows the server's objection to the value that it still has. */
  get isRefused(): boolean {
    return this.errors.length > 0 && this.refused === this.asked && this.refused === this.fingerprint;
  }

  /** Whether an error under `name` is this field's, as `Task[tags][1]` is that of `Task[tags]`. */
  owns(name: string): boolean {
    return name === this.name || name.startsWith(`${this.name}[`);
  }

  toInput(isWanted: boolean, isFinal: boolean): Input {
    const { data, entries } = this;
    const sent = this.inputName.endsWith('[]') && entries.length > 0 ? entries : (entries[0] ?? this.fallback);
    const isUntouched = !isFinal && this.asked === undefined && entries.every((entry) => entry === '');
    return { data, sent, isFlat: true, isWanted, isUntouched };
  }

  show(errors: readonly string[], hasPassed = false): void {
    const { classes } = this.settings;
    const [message = ''] = errors;
    this.errors = errors;
    toggle(this.element, classes.fieldInvalid, errors.length > 0);
    for (const control of this.controls) {
      toggle(control, classes.invalid, errors.length > 0);
      toggle(control, classes.valid, hasPassed);
      if (errors.length > 0) control.setAttribute('aria-invalid', 'true');
      else control.removeAttribute('aria-invalid');
    }
    // A live region reads out even unchanged text when it is written again.
    if (this.errorElement && this.errorElement.textContent !== message) this.errorElement.textContent = message;
  }

  /** Drops the checks that are planned or under way. */
  interrupt(): number {
    clearTimeout(this.timer);
    return (this.turn += 1);
  }

  /** Shows errors that come from outside. They stay until the value changes or the form is submitted. */
  impose(errors: readonly string[]): void {
    this.interrupt();
    this.asked = this.refused = errors.length > 0 ? this.fingerprint : undefined;
    this.show(errors);
  }

  /** Returns whether the field could take the focus. */
  focus(): boolean {
    return this.controls.some((control) => {
      control.focus();
      return control.matches(':focus');
    });
  }
}
