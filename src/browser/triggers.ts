import type { FormChecker } from './form-checker';
import type { FormField } from './field';
import { endEdit, limitEdit } from './max-length';
import { MARKS } from './protocol';

const DEFAULT_DELAY = 500;

/** The fields that were checked before and whose rules read `field`. */
function dependentsOf(field: FormField, fields: readonly FormField[]): FormField[] {
  const reads = ({ data }: FormField) => data.rules?.some((rule) => rule.reads?.includes(field.data.attribute));
  return fields.filter((other) => other.asked !== undefined && reads(other) && other.record === field.record);
}

/** Checks fields as they are filled in. The listeners sit on the form, so they also serve rows that come later. */
export function watchFields(checker: FormChecker, isSubmitting: () => boolean): void {
  const { form, signal } = checker;

  const check = (field: FormField) => {
    if (signal.aborted || isSubmitting() || field.asked === field.fingerprint) return;
    void checker.check([field, ...dependentsOf(field, checker.fields)], false);
  };
  const on = (name: string, react: (field: FormField, event: Event) => void) => {
    const listener = (event: Event) => {
      const element = (event.target as Element).closest(`[${MARKS.control}]`)?.closest(`[${MARKS.field}]`);
      if (element) react(checker.fieldAt(element), event);
    };
    form.addEventListener(name, listener, { signal });
  };

  on('change', (field) => {
    const notice = field.element.querySelector<HTMLElement>(`[${MARKS.notice}]`);
    if (notice) notice.textContent = '';
    if (field.settings.validateOnChange ?? true) check(field);
  });
  on('focusout', (field, event) => {
    const next = (event as FocusEvent).relatedTarget as Node | null;
    // The window loses the focus to a file dialogue, for one, while the user is still at the field.
    const isStillThere = document.activeElement === event.target || field.controls.some((own) => own === next);
    if ((field.settings.validateOnBlur ?? true) && !isStillThere) check(field);
  });
  on('beforeinput', (field, event) => limitEdit(event as InputEvent, field.data.maxlength));
  on('input', (field, event) => {
    clearTimeout(field.timer);
    endEdit(event);
    if ((event as InputEvent).isComposing) return;
    // Only the server can tell whether its objection to an AJAX field is mended.
    const needsServer = field.data.ajax && field.errors.length > 0 && field.refused === field.asked;
    const affected = [...(needsServer ? [] : [field]), ...dependentsOf(field, checker.fields)];
    const failing = affected.filter((one) => one.errors.length > 0 && !one.isRefused);
    if (failing.length > 0 && !isSubmitting()) void checker.review(failing);
    if (!field.settings.validateOnType && !needsServer) return;
    field.timer = setTimeout(() => check(field), field.settings.validationDelay ?? DEFAULT_DELAY);
  });

  // The hidden input of a disabled checkbox or list would still empty the attribute.
  const dropDisabled = ({ formData }: FormDataEvent) => {
    for (const field of checker.fields)
      if (field.isDisabled && field.fallback !== undefined) formData.delete(field.name);
  };
  form.addEventListener('formdata', dropDisabled, { signal });

  let count = checker.fields.length;
  const observer = new MutationObserver((changes) => {
    const { fields } = checker;
    const retired = fields.filter((field) => field.asked !== undefined && field.isDisabled);
    for (const field of retired) field.impose([]);
    if (retired.length > 0 || fields.length !== count) checker.summary.update(fields, false);
    count = fields.length;
    if (changes.some(({ target }) => !(target as Element).closest(`[${MARKS.field}]`))) checker.numberRows();
  });
  observer.observe(form, { subtree: true, childList: true, attributeFilter: ['disabled'] });
  signal.addEventListener('abort', () => observer.disconnect());
}
