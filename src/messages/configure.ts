import { addLayer, type Layer } from './language';
import { canonicalTag } from './locale';

/** ICU templates by code (`string.tooShort`), by `code:variant`, or by the text of a rule's own message. */
export type Catalogue = Readonly<Record<string, string | undefined>>;

/** A failure that is about to be worded. */
export interface MessageInfo {
  readonly code: string;
  /** Which of the code's wordings is meant, where it has several. */
  readonly variant: string | undefined;
  /** The rule's own message, if it has one. It may be a key of your i18n library. */
  readonly template: string | undefined;
  /** The rule's parameters, with the translated label as `attribute` and the checked value as `value`. */
  readonly values: Readonly<Record<string, unknown>>;
  /** A well-formed tag: the call's locale, or the default one. */
  readonly locale: string;
}

export interface MessageOptions {
  /** The locale of calls that give none, and the last resort before English. */
  defaultLocale?: string;
  /** Catalogues by locale. An entry for a code also covers the variants that earlier catalogues have for it. */
  messages?: Readonly<Record<string, Catalogue>>;
  /** Translations of labels by locale: `{ de: { 'First Name': 'Vorname' } }`. */
  labels?: Readonly<Record<string, Readonly<Record<string, string>>>>;
  /** Gives the finished message, which is not read as a template, or nothing to leave it to the catalogues. */
  translate?: (message: MessageInfo) => string | undefined;
  /** Gives the translated label, or nothing to leave it to `labels`. */
  translateLabel?: (label: string, locale: string) => string | undefined;
}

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
    return [tagOf(locale), Object.fromEntries(entries)];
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
