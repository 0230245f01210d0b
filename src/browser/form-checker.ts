import { concerns } from '../core/rule/issues';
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

function errorsOf(issues: readonly FormIssue[]): FormErrors {
  const errors: FormErrors = {};
  for (const { name, message } of issues) (errors[name] ??= []).push(message);
  return errors;
}

function announce(field: FormField, errors: FormErrors, isFullyChecked: boolean): void {
  const messages = errors[field.name] ?? [];
  field.show(messages, messages.length === 0 && isFullyChecked);
  emit(field.element, 'rules:field', { name: field.name, errors: messages });
}

/** Checks the fields of one form, first in the page and then on the server, and shows the outcome. */
export class FormChecker {
  readonly settings: FormSettings;
  readonly summary: Summary;
  private readonly known = new WeakMap<Element, FormField>();
  private readonly clickIsOver: () => Promise<void> | undefined;
  private readonly report = (error: unknown) => reportTo(this.form, error);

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
      this.prepare(field);
    }
    return field;
  }

  numberRows(): void {
    if (this.fields.some(({ data }) => data.row))
      loadPart('rows').then((rows) => rows.numberRows(this.fields), this.report);
  }

  /** Focuses the first field in error, or else the summary. Does nothing if there is no error. */
  focusError(): void {
    if (!this.fields.some((field) => field.errors.length > 0 && field.focus())) this.summary.focus();
  }

  /** Updates the errors of fields while the user types. The server is not asked. */
  async review(fields: readonly FormField[]): Promise<void> {
    const turns = fields.map((field) => (field.turn += 1));
    // No fingerprint is empty, so leaving the field still brings the full check.
    for (const field of fields) field.asked = '';
    const errors = errorsOf(await this.issuesOf(fields, false));
    await this.clickIsOver();
    if (this.signal.aborted) return;
    fields.forEach((field, index) => field.turn === turns[index] && announce(field, errors, false));
    this.summary.update(this.fields, false);
  }

  /**
   * Checks these fields. `isFinal` is for a submission: `compare` then no longer waits until the user has reached the
   * other field, and the server is not asked if the page has found an error.
   */
  async check(wanted: readonly FormField[], isFinal: boolean): Promise<FormResult> {
    const { form, report } = this;
    emit(form, 'rules:beforevalidate', { names: wanted.map(({ name }) => name) });
    const data = new FormData(form);
    const fields = wanted.filter((field) => !field.isDisabled);
    const turns = new Map(fields.map((field) => [field, field.interrupt()]));
    const standing = new Set(fields.filter((field) => field.data.ajax && field.isRefused));
    for (const field of fields) field.asked = field.fingerprint;

    const issues = await this.issuesOf(fields, isFinal);
    const errors = errorsOf(issues);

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

  /** Starts the downloads that a field needs. */
  private prepare(field: FormField): void {
    const { signal, report } = this;
    preload(field.data.rules ?? []);
    if (field.element.querySelector(`[${MARKS.refresh}]`)) {
      loadPart('captcha').then(({ offerRefresh }) => offerRefresh(field, signal, report), report);
    }
  }

  /** What the page itself finds wrong with these fields. */
  private async issuesOf(wanted: readonly FormField[], isFinal: boolean): Promise<FormIssue[]> {
    const halfTyped = wanted.flatMap(({ name, badInput: message }) =>
      message ? [{ name, code: 'badInput', message, params: {} }] : [],
    );
    const enabled = this.fields.filter((field) => !field.isDisabled);
    const checks = [...groupBy(enabled, ({ record }) => record).values()].map(async (members) => {
      const own = members.filter((field) => wanted.includes(field));
      if (own.length === 0) return [];
      const inputs = members.map((field) => field.toInput(own.includes(field), isFinal));
      const issues = await checkRecord(inputs, this.settings.locale, this.report);
      return own.flatMap(({ name, data }) =>
        issues
          .filter((issue) => concerns(issue, data.attribute))
          .map(({ code, message, params }) => ({ name, code, message, params })),
      );
    });
    return [halfTyped, ...(await Promise.all(checks))].flat();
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
      announce(field, errors, isFullyChecked(field));
    }
    this.summary.update(this.fields, false);
  }
}
