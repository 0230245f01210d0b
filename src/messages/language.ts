import { Cache } from './cache';
import { isShipped } from './causes';
import { en } from './en';
import { isLaterCode } from './later-codes';
import { fallbacksOf, LONGEST_LOCALE, tagsOf } from './locale';
import type { Catalogue, MessageOptions } from './options';

/** What one call of `configureMessages()` added. Labels lie in the catalogues under `label:<text>`. */
export interface Layer extends Pick<MessageOptions, 'defaultLocale' | 'translate' | 'translateLabel'> {
  readonly catalogues: readonly (readonly [tag: string, entries: Catalogue])[];
}

/** A template, with the locale whose plural rules and number formats suit its text. */
export interface Phrase {
  readonly text: string;
  readonly locale: string;
}

const ENGLISH: Layer = { catalogues: [['en', en]] };

/** Looks up messages and labels for one requested locale: in its own catalogues first, then in those of its fallbacks. */
export class Language {
  /** The first choice among the requested tags, or the default locale if none is well-formed. */
  readonly locale: string;
  readonly translate: Layer['translate'];
  readonly translateLabel: Layer['translateLabel'];
  private readonly sources: readonly { readonly entries: Catalogue; readonly locale: string }[];

  constructor(requested: string, layers: readonly Layer[]) {
    const latest = <Key extends keyof Layer>(key: Key) => layers.find((layer) => layer[key])?.[key];
    const tags = [...(requested ? tagsOf(requested) : []), latest('defaultLocale') ?? 'en', 'en'];
    const catalogues = layers.flatMap((layer) => layer.catalogues);
    this.locale = tags[0]!;
    this.translate = latest('translate');
    this.translateLabel = latest('translateLabel');
    this.sources = tags.flatMap((locale) =>
      fallbacksOf(locale).flatMap((fallback) =>
        catalogues.filter(([tag]) => tag === fallback).map(([, entries]) => ({ entries, locale })),
      ),
    );
  }

  /** Asks each catalogue for all of `keys` before the next, so a user's `number` wins over a shipped `number:spelling`. */
  find(...keys: string[]): Phrase | undefined {
    return this.search(keys, false);
  }

  /** The same for a user's own rule or text, which a shipped entry of the same name has nothing to do with. */
  findOwn(...keys: string[]): Phrase | undefined {
    return this.search(keys, true);
  }

  private search(keys: readonly string[], isOwn: boolean): Phrase | undefined {
    for (const { entries, locale } of this.sources) {
      for (const key of keys) {
        const text = Object.hasOwn(entries, key) ? entries[key] : undefined;
        if (text !== undefined && !(isOwn && isLaterCode(key) && isShipped(entries, key))) return { text, locale };
      }
    }
    return undefined;
  }
}

let layers: readonly Layer[] = [];
let languages: Cache<Language>;
let defaultLanguage: Language;

function setLayers(latestFirst: readonly Layer[]): void {
  layers = latestFirst;
  languages = new Cache((requested) => new Language(requested, layers));
  defaultLanguage = languages.get('');
}

setLayers([ENGLISH]);

/** Adds a layer that wins over the earlier ones. Returns a function that removes it. */
export function addLayer(layer: Layer): () => void {
  setLayers([layer, ...layers]);
  return () => setLayers(layers.filter((other) => other !== layer));
}

/**
 * Takes any value, since a locale often comes straight from a request. Each `configureMessages()` replaces every
 * `Language`, so a cache of messages can tell by identity that it is out of date.
 */
export function languageOf(locale: unknown): Language {
  return typeof locale === 'string' ? languages.get(locale.slice(0, LONGEST_LOCALE)) : defaultLanguage;
}
