import { remember } from '../core/util/values';
import type { FormChecker } from './form-checker';
import type { FormField } from './field';
import { MARKS } from './protocol';

const DEFAULT_DELAY = 500;

/** The fields that were checked before and whose rules read `field`. */
function dependentsOf(field: FormField, fields: readonly FormField[]): FormField[] {
  const reads = ({ data }: FormField) => data.rules?.some((rule) => rule.reads?.includes(field.data.attribute));
  return fields.filter((other) => other.asked !== undefined && reads(other) && other.record === field.record);
}

const maxLengths = new WeakMap<object, number>();

/** Browsers count an emoji as two towards `maxlength` and the rules as one, so each gets an extra place. */
function widenMaxLength({ target, data }: InputEvent): void {
  const input = target as HTMLInputElement;
  const max = remember(maxLengths, input, () => input.maxLength);
  const text = input.value + (data ?? '');
  if (max > 0) input.maxLength = max + text.length - [...text].length;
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

  on('change', (field) => (field.settings.validateOnChange ?? true) && check(field));
  on('focusout', (field, event) => {
    const next = (event as FocusEvent).relatedTarget as Node | null;
    // The window loses the focus to a file dialogue, for one, while the user is still at the field.
    const isStillThere = document.activeElement === event.target || field.controls.some((own) => own === next);
    if ((field.settings.validateOnBlur ?? true) && !isStillThere) check(field);
  });
  on('beforeinput', (_field, event) => widenMaxLength(event as InputEvent));
  on('input', (field, event) => {
    clearTimeout(field.timer);
    if (!field.settings.validateOnType || (event as InputEvent).isComposing) return;
    field.timer = setTimeout(() => check(field), field.settings.validationDelay ?? DEFAULT_DELAY);
  });

  // The hidden input of a disabled checkbox or list would still empty the attribute.
  const dropDisabled = ({ formData }: FormDataEvent) => {
    for (const field of checker.fields)
      if (field.isDisabled && field.fallback !== undefined) formData.delete(field.name);
  };
  form.addEventListener('formdata', dropDisabled, { signal });

  let count = checker.fields.length;
  const observer = new MutationObserver(() => {
    const { fields } = checker;
    const retired = fields.filter((field) => field.asked !== undefined && field.isDisabled);
    for (const field of retired) field.impose([]);
    if (retired.length > 0 || fields.length !== count) checker.summary.update(fields, false);
    count = fields.length;
  });
  observer.observe(form, { subtree: true, childList: true, attributeFilter: ['disabled'] });
  signal.addEventListener('abort', () => observer.disconnect());
}
