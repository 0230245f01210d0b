import { isSupersededCause, withEntries } from './causes';
import { addLayer, type Layer } from './language';
import { canonicalTag } from './locale';
import type { Catalogue, MessageOptions } from './options';

function refuse(reason: string): never {
  throw new TypeError(`configureMessages(): ${reason}.`);
}

function tagOf(locale: string): string {
  return canonicalTag(locale) ?? refuse(`"${locale}" is not a locale`);
}

function cataloguesOf(byLocale: Readonly<Record<string, Catalogue>>, prefix: string): Layer['catalogues'] {
  return Object.entries(byLocale).map(([locale, catalogue]) => {
    if (typeof catalogue !== 'object' || catalogue === null) {
      refuse(`catalogues go by locale, as in { en: { … } }, and "${locale}" holds none`);
    }
    const entries = Object.entries(catalogue).map(([key, text]) =>
      text === undefined || typeof text === 'string'
        ? ([prefix + key, text] as const)
        : refuse(`"${key}" of "${locale}" is not text`),
    );
    const kept = entries.filter(([key]) => !isSupersededCause(catalogue, key));
    return [tagOf(locale), withEntries(catalogue, Object.fromEntries(kept))];
  });
}

/**
 * Adds translations, overrides and hooks for the whole application. Later calls win over earlier ones.
 * Returns a function that takes this call back.
 *
 * @example
 * configureMessages({ messages: { de, en: { required: 'Please fill in {attribute}.' } } });
 */
export function configureMessages(options: MessageOptions): () => void {
  const { defaultLocale, messages = {}, labels = {}, translate, translateLabel, ...others } = options;
  for (const name of Object.keys(others)) refuse(`there is no option "${name}"`);
  for (const [name, hook] of Object.entries({ translate, translateLabel })) {
    if (hook !== undefined && typeof hook !== 'function') refuse(`"${name}" takes a function`);
  }
  return addLayer({
    defaultLocale: defaultLocale === undefined ? undefined : tagOf(defaultLocale),
    catalogues: [...cataloguesOf(messages, ''), ...cataloguesOf(labels, 'label:')],
    translate,
    translateLabel,
  });
}
