import type { FormField } from './field';
import { MARKS } from './protocol';

async function refresh({ element, controls: [answer], name }: FormField, url: string, signal: AbortSignal) {
  const response = await fetch(url, { cache: 'no-store', headers: { Accept: 'application/json' }, signal });
  const { id, image } = (response.ok ? ((await response.json()) ?? {}) : {}) as Record<string, unknown>;
  if (typeof id !== 'string' || typeof image !== 'string') {
    throw new Error(`The reply of ${url} (${response.status}) is no captcha.`);
  }
  const idInput = [...element.querySelectorAll('input')].find((input) => input.name === `${name}[id]`)!;
  idInput.value = id;
  // The picture stands just before the id. A template may hold other images.
  (idInput.previousElementSibling as HTMLImageElement).src = image;
  answer!.value = '';
  answer!.focus();
}

/** Shows the field's button for another picture, which is hidden where no script runs. */
export function offerRefresh(field: FormField, signal: AbortSignal, report: (error: unknown) => void): void {
  const button = field.element.querySelector<HTMLElement>(`[${MARKS.refresh}]`)!;
  let latest: AbortController | undefined;
  const onClick = () => {
    // A slow reply must not replace a picture that the user is already copying.
    latest?.abort();
    const { signal: own } = (latest = new AbortController());
    refresh(field, button.getAttribute(MARKS.refresh)!, own).catch((error) => own.aborted || report(error));
  };
  button.hidden = signal.aborted;
  button.addEventListener('click', onClick, { signal });
  signal.addEventListener('abort', () => (button.hidden = true));
}
