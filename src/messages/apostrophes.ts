const QUOTED_NAME = /'\{\s*(\w+)\s*[,}]/g;

/**
 * To ICU, an apostrophe before a brace starts quoted text, so `L'{attribute}` would show "L{attribute}". This doubles
 * the apostrophes around each known placeholder, which is how ICU spells a real one. `'{'` stays a quoted brace.
 */
export function keepApostrophes(text: string, isKnown: (name: string) => boolean): string {
  if (!text.includes("'{")) return text;
  const names = Array.from(text.matchAll(QUOTED_NAME), ([, name]) => name!).filter(isKnown);
  if (names.length === 0) return text;
  // A whole placeholder, or the start of one that has cases.
  const placeholder = String.raw`\{\s*(?:${names.join('|')})\s*(?:(?:,[^{}]*)?\}|,)`;
  // These are matched only to step over them: the apostrophe that ends `'{'` may stand before a placeholder too.
  const quoted = `''|'#'|'[{}<>](?:[^']|'')*'?`;
  return text.replace(new RegExp(`'(${placeholder})('?)|${quoted}`, 'g'), (whole, inner?: string, closing?: string) =>
    inner === undefined ? whole : `''${inner}${closing ? "''" : ''}`,
  );
}
