import { RuleConfigError } from '../../core/rule/errors';
import { literal, padded, type Piece, SYMBOLS } from './symbols';

/** The letters of PHP's date() as ICU patterns. */
const PHP_LETTERS: Readonly<Record<string, string>> = {
  ...{ Y: 'yyyy', y: 'yy', m: 'MM', n: 'M', M: 'MMM', F: 'MMMM', d: 'dd', j: 'd', D: 'EEE', l: 'EEEE' },
  ...{ H: 'HH', G: 'H', h: 'hh', g: 'h', A: 'a', v: 'SSS', u: 'SSSSSS' },
  ...{ O: 'xx', P: 'xxx', p: 'XXX', e: 'VV', c: "yyyy-MM-dd'T'HH:mm:ssxxx", r: 'EEE, dd MMM yyyy HH:mm:ss xx' },
};

/** Those that ICU has no symbol for. */
const PHP_PIECES: Readonly<Record<string, (locale: string) => Piece>> = {
  i: (locale) => padded(SYMBOLS.m!(2, locale)),
  s: (locale) => padded(SYMBOLS.s!(2, locale)),
  a: (locale) => {
    const piece = SYMBOLS.a!(1, locale);
    return { ...piece, write: (shown) => piece.write(shown).toLowerCase() };
  },
  S: () => ({
    source: 'st|nd|rd|th',
    write: ({ wall }) => ['th', 'st', 'nd', 'rd'][(wall.getUTCDate() % 30) % 20] ?? 'th',
  }),
  U: () => ({
    source: '-?\\d{1,12}',
    read: (text) => ({ unixSeconds: Number(text) }),
    write: ({ wall, offset }) => String(Math.floor((wall.getTime() - offset) / 1000)),
  }),
};

function unknownSymbol(symbol: string, format: string): never {
  throw new RuleConfigError(`"${symbol}" in the format "${format}" is not supported. Quote or escape plain text.`);
}

function icuPieces(format: string, locale: string): Piece[] {
  return Array.from(format.matchAll(/''|'((?:[^']|'')+)'|([a-zA-Z])\2*|[^]/gu), ([token, quoted, letter]) => {
    if (token === "'") throw new RuleConfigError(`a quote in the format "${format}" is not closed.`);
    if (letter) return SYMBOLS[letter]?.(token.length, locale) ?? unknownSymbol(token, format);
    return literal((quoted ?? token).replaceAll("''", "'"));
  });
}

function phpPieces(format: string, locale: string): Piece[] {
  return (format.match(/\\?[^]/gu) ?? []).flatMap((token) => {
    // In PHP these two reset the fields that the text leaves out, which happens here anyway.
    if (token === '!' || token === '|') return [];
    if (!/^[a-z]$/i.test(token)) return literal(token.replace(/^\\/, ''));
    const pattern = PHP_LETTERS[token];
    return pattern ? icuPieces(pattern, locale) : (PHP_PIECES[token]?.(locale) ?? unknownSymbol(token, format));
  });
}

/** Splits an ICU pattern, or a PHP format after `php:`. */
export function piecesOf(format: string, locale: string): Piece[] {
  const pieces = format.startsWith('php:') ? phpPieces(format.slice(4), locale) : icuPieces(format, locale);
  if (!pieces.some((piece) => 'read' in piece)) throw new RuleConfigError(`the format "${format}" has no field.`);
  const isNumber = (index: number) => pieces[index]?.fixedSource !== undefined;
  return pieces.map((piece, index) => (isNumber(index - 1) || isNumber(index + 1) ? padded(piece) : piece));
}
