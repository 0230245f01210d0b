/** Markup that is safe to send. */
export class Html {
  constructor(readonly text: string) {}
}

type Piece = Html | string | number | false | null | undefined | readonly Piece[];

function write(piece: Piece): string {
  if (piece instanceof Html) return piece.text;
  if (Array.isArray(piece)) return piece.map(write).join('');
  return piece === false ? '' : String(piece ?? '').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template that escapes whatever is not `Html` already. Any template engine would do. */
export function html(strings: TemplateStringsArray, ...pieces: Piece[]): Html {
  return new Html(strings.map((text, index) => text + write(pieces[index])).join(''));
}

/** For the pieces of an ActiveForm, which has done its own escaping. */
export function raw(...pieces: { toString(): string }[]): Html {
  return new Html(pieces.join(''));
}
