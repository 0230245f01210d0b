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
