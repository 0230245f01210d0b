import { isList, isPlainObject } from '../core/util/values';
import { asSent } from './field';
import { AJAX_PARAMETER, type FormSettings } from './protocol';
import type { FormErrors } from './types';

const DEFAULT_TIMEOUT = 10_000;

function isErrors(reply: unknown): reply is FormErrors {
  const isMessages = (value: unknown) => isList(value) && value.every((message) => typeof message === 'string');
  return isPlainObject(reply) && Object.values(reply).every(isMessages);
}

/** Sends the form without its files. Rejects unless the reply is that of `ActiveForm.validate()`. */
export async function askServer(form: HTMLFormElement, data: FormData, settings: FormSettings): Promise<FormErrors> {
  const { validationUrl, ajaxTimeout = DEFAULT_TIMEOUT, csrf } = settings;
  const body = new URLSearchParams();
  data.forEach((value, name) => typeof value === 'string' && body.append(name, asSent(value)));
  // Attributes, because an input named `id` or `action` hides the form's property.
  body.set(AJAX_PARAMETER, form.getAttribute('id') ?? '');
  const url = new URL(validationUrl ?? form.getAttribute('action') ?? location.href, document.baseURI);
  const isGet = form.getAttribute('method') === 'get';
  if (isGet) url.search = String(body);
  const response = await fetch(url, {
    method: isGet ? 'GET' : 'POST',
    body: isGet ? null : body,
    headers: {
      Accept: 'application/json',
      'X-Requested-With': 'XMLHttpRequest',
      ...(csrf && { [csrf.header]: body.get(csrf.name) ?? '' }),
    },
    redirect: 'error',
    signal: AbortSignal.timeout(ajaxTimeout),
  });
  const reply: unknown = response.ok || response.status === 422 ? await response.json() : undefined;
  if (!isErrors(reply)) throw new Error(`The reply of ${url.pathname} (${response.status}) is no list of errors.`);
  return reply;
}
