import { groupBy } from '../core/util/values';
import { emit, reportTo } from './events';
import { FormField } from './field';
import { loadPart } from './lazy-parts';
import { watchPointer } from './pointer';
import { type FormSettings, MARKS } from './protocol';
import { readData } from './read-data';
import { checkRecord } from './record';
import { preload } from './registry';
import { Summary } from './summary';
import type { FormErrors, FormIssue, FormResult } from './types';

export function errorsFor(field: FormField, errors: Readonly<Record<string, readonly string[]>>): string[] {
  return Object.entries(errors).flatMap(([name, messages]) => (field.owns(name) ? messages : []));
}

/** Checks the fields of one form, first in the page and then on the server, and shows the outcome. */
export class FormChecker {
  readonly settings: FormSettings;
  readonly summary: Summary;
  private readonly known = new WeakMap<Element, FormField>();
  private readonly clickIsOver: () => Promise<void> | undefined;

  constructor(
    readonly form: HTMLFormElement,
    readonly signal: AbortSignal,
  ) {
    this.settings = readData(form, MARKS.form);
    this.summary = new Summary(form);
    this.clickIsOver = watchPointer(signal);
  }

  /** The fields that the form has now, in the order of the page. */
  get fields(): FormField[] {
    return [...this.form.querySelectorAll(`[${MARKS.field}]`)].map((element) => this.fieldAt(element));
  }

  fieldAt(element: Element): FormField {
    let field = this.known.get(element);
    if (!field) {
      this.known.set(element, (field = new FormField(element, this.settings)));
      preload(field.data.rules ?? []);
    }
    return field;
  }

  /**
   * Checks these fields. `isFinal` is for a submission: `compare` then no longer waits until the user has reached the
   * other field, and the server is not asked if the page has found an error.
   */
  async check(wanted: readonly FormField[], isFinal: boolean): Promise<FormResult> {
    const { form } = this;
    const report = (error: unknown) => reportTo(form, error);
    emit(form, 'rules:beforevalidate', { names: wanted.map(({ name }) => name) });
    const data = new FormData(form);
    const fields = wanted.filter((field) => !field.isDisabled);
    const turns = new Map(fields.map((field) => [field, field.interrupt()]));
    const standing = new Set(fields.filter((field) => field.data.ajax && field.isRefused));
    for (const field of fields) field.asked = field.fingerprint;

    const issues = fields.flatMap(({ name, badInput: message }): FormIssue[] =>
      message ? [{ name, code: 'badInput', message, params: {} }] : [],
    );
    const enabled = this.fields.filter((field) => !field.isDisabled);
    const checks = [...groupBy(enabled, ({ record }) => record).values()]
      .filter((members) => members.some((field) => turns.has(field)))
      .map((members) => checkRecord({ members, wanted: fields, isFinal, locale: this.settings.locale, report }));
    for (const found of await Promise.all(checks)) issues.push(...found);
    const errors: FormErrors = {};
    for (const { name, message } of issues) (errors[name] ??= []).push(message);

    const mayAsk = (field: FormField) => field.data.ajax && (isFinal ? issues.length === 0 : !errors[field.name]);
    const remote = fields.filter(mayAsk);
    // What the server said about a value stands until it is asked again.
    const local = fields.filter((field) => !remote.includes(field) && (errors[field.name] || !standing.has(field)));
    await this.show(local, turns, errors, ({ data: { ajax, rules } }) => !ajax && rules !== undefined);
    const isCurrent = (field: FormField) => field.turn === turns.get(field);
    if (remote.some(isCurrent)) {
      const reply = await loadPart('ajax')
        .then(({ askServer }) => askServer(form, data, this.settings))
        .catch(report);
      for (const field of remote) {
        const messages = errorsFor(field, reply ?? {});
        if (messages.length > 0) errors[field.name] = messages;
        if (isCurrent(field)) field.refused = messages.length > 0 ? field.asked : undefined;
      }
      await this.show(remote, turns, errors, () => reply !== undefined);
    }
    const result = { valid: Object.keys(errors).length === 0, errors, issues };
    if (!this.signal.aborted) emit(form, 'rules:aftervalidate', result);
    return result;
  }

  /** Shows the outcome, except on fields that were edited or checked again meanwhile. */
  private async show(
    fields: readonly FormField[],
    turns: ReadonlyMap<FormField, number>,
    errors: FormErrors,
    isFullyChecked: (field: FormField) => boolean,
  ): Promise<void> {
    await this.clickIsOver();
    if (this.signal.aborted) return;
    for (const field of fields) {
      if (field.turn !== turns.get(field)) continue;
      if (field.asked !== field.fingerprint) {
        field.asked = undefined;
        continue;
      }
      const messages = errors[field.name] ?? [];
      field.show(messages, messages.length === 0 && isFullyChecked(field));
      emit(field.element, 'rules:field', { name: field.name, errors: messages });
    }
    this.summary.update(this.fields, false);
  }
}
