import type { Values } from '../messages/format';
import { wordMessage } from '../messages/wording';

/** One of the texts that a form writes itself. They lie in the catalogues, beside the messages. */
export function formText(
  name: 'row' | 'chooseAgain' | 'captchaImage' | 'captchaRefresh',
  locale: string | undefined,
  values: Values = {},
): string {
  return wordMessage({ code: `form.${name}`, locale, values });
}
