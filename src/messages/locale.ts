/** Longer than any sensible `Accept-Language` header. */
export const LONGEST_LOCALE = 100;

/** `pt_br` becomes `pt-BR`, and text that is no language tag gives undefined. */
export function canonicalTag(text: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(text.trim().replaceAll('_', '-'))[0];
  } catch {
    return undefined;
  }
}

/** The well-formed tags of a locale or a whole `Accept-Language` header, best first. */
export function tagsOf(locale: string): string[] {
  return locale
    .split(',')
    .map((entry) => entry.split(';'))
    .map(([tag = '', quality = '']) => ({ tag: canonicalTag(tag), weight: Number(quality.split('=')[1] ?? 1) }))
    .filter(({ weight }) => weight > 0)
    .sort((left, right) => right.weight - left.weight)
    .flatMap(({ tag }) => tag ?? []);
}

/** A tag and its shorter forms: `zh-Hant-TW`, `zh-Hant`, `zh`. */
export function fallbacksOf(tag: string): string[] {
  return tag.split('-').map((_, index, subtags) => subtags.slice(0, subtags.length - index).join('-'));
}
