import type { FormController, FormResult } from './types';

/** The `detail` of each event. All of them bubble. */
export interface FormEvents {
  /** The form is under control. */
  'rules:attach': { readonly controller: FormController };
  /** These fields are about to be checked. */
  'rules:beforevalidate': { readonly names: readonly string[] };
  /** A field shows a new outcome. Its target is the element round the field. */
  'rules:field': { readonly name: string; readonly errors: readonly string[] };
  'rules:aftervalidate': FormResult;
  /** The form has passed. Cancel it to keep the form from being sent. */
  'rules:beforesubmit': { readonly submitter: HTMLElement | null };
  /** A check could not be made, and is left to the server. Unless it is cancelled, the console gets a warning. */
  'rules:error': { readonly error: unknown };
}

type CustomEvents = { [Name in keyof FormEvents]: CustomEvent<FormEvents[Name]> };

declare global {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- it types addEventListener by merging
  interface GlobalEventHandlersEventMap extends CustomEvents {}
}

/** Returns false if a listener cancelled the event. */
export function emit<Name extends keyof FormEvents>(target: Element, name: Name, detail: FormEvents[Name]): boolean {
  const cancelable = name === 'rules:beforesubmit' || name === 'rules:error';
  return target.dispatchEvent(new CustomEvent(name, { detail, bubbles: true, cancelable }));
}

export function reportTo(form: Element, error: unknown): void {
  if (emit(form, 'rules:error', { error })) console.warn('typeorm-rules left a check to the server:', error);
}
