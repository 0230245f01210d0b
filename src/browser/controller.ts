import { toList } from '../core/util/values';
import { FormChecker, errorsFor } from './form-checker';
import { emit } from './events';
import { MARKS } from './protocol';
import { Submission } from './submission';
import { watchFields } from './triggers';
import type { FormController } from './types';

const controllers = new WeakMap<HTMLFormElement, FormController>();

/** Checks the whole form, and again if it was edited meanwhile. */
async function passesOnSubmit(checker: FormChecker): Promise<boolean> {
  const fingerprint = () => checker.fields.map((field) => field.name + field.fingerprint).join();
  const before = fingerprint();
  const { valid } = await checker.check(checker.fields, true);
  if (checker.signal.aborted) return false;
  if (fingerprint() !== before) return passesOnSubmit(checker);
  checker.summary.others = [];
  checker.summary.update(checker.fields, true);
  checker.focusError();
  return valid;
}

function control(form: HTMLFormElement): FormController {
  const life = new AbortController();
  const { signal } = life;
  const checker = new FormChecker(form, signal);
  const { summary, settings } = checker;
  const passes = (settings.validateOnSubmit ?? true) ? () => passesOnSubmit(checker) : undefined;
  const submission = new Submission(form, signal, passes);
  watchFields(checker, () => submission.isWaiting);
  // The browser's own bubbles would come first, in its language and not in the page's.
  const { noValidate } = form;
  form.noValidate = true;
  checker.numberRows();
  // The form may have come back refused. A user who has already picked an input stays there.
  if (!document.activeElement?.matches(':is(input,select,textarea):not([autofocus])')) checker.focusError();

  const controller: FormController = {
    async validate(names) {
      const { fields } = checker;
      const named = names?.map((name) => {
        const field = fields.find((candidate) => candidate.owns(name));
        if (!field) throw new TypeError(`The form has no field "${name}".`);
        return field;
      });
      const result = await checker.check(named ?? fields, true);
      summary.update(checker.fields, !names);
      return result;
    },
    setErrors(given) {
      const entries = Object.entries(given).map(([name, messages]) => [name, toList(messages)] as const);
      const errors = Object.fromEntries(entries);
      const fields = checker.fields.filter((field) => !field.isDisabled);
      for (const field of fields) field.impose(errorsFor(field, errors));
      summary.others = entries.flatMap(([name, messages]) =>
        fields.some((field) => field.owns(name)) ? [] : messages,
      );
      summary.update(fields, true);
      checker.focusError();
    },
    reset() {
      submission.isWaiting = false;
      controller.setErrors({});
    },
    destroy() {
      if (signal.aborted) return;
      life.abort();
      form.noValidate = noValidate;
      controllers.delete(form);
    },
  };
  form.addEventListener('reset', () => controller.reset(), { signal });
  return controller;
}

/**
 * Takes control of a form that `ActiveForm` rendered, or gives the controller that it already has.
 *
 * @example
 * const { valid } = await attach(document.querySelector('form')!).validate();
 */
export function attach(form: HTMLFormElement): FormController {
  if (!form?.hasAttribute?.(MARKS.form)) throw new TypeError('attach() takes a form that ActiveForm rendered.');
  let controller = controllers.get(form);
  if (!controller) {
    controllers.set(form, (controller = control(form)));
    emit(form, 'rules:attach', { controller });
  }
  return controller;
}

/**
 * Attaches every form of the page, now and whenever one is added. Returns a function that stops the watch.
 *
 * @example
 * const stop = attachAll();
 */
export function attachAll(): () => void {
  const seen = new WeakSet<Element>();
  const scan = () => {
    // A form that is still being parsed lacks some of its fields.
    if (document.readyState === 'loading') return;
    for (const form of document.querySelectorAll<HTMLFormElement>(`form[${MARKS.form}]`)) {
      if (seen.has(form)) continue;
      seen.add(form);
      attach(form);
    }
  };
  const observer = new MutationObserver(scan);
  observer.observe(document, { subtree: true, childList: true });
  document.addEventListener('DOMContentLoaded', scan);
  scan();
  return () => {
    observer.disconnect();
    document.removeEventListener('DOMContentLoaded', scan);
  };
}
