import { Cache } from './cache';
import { parseIcu } from './icu';

/** A parsed template. It is plain JSON, so a server can parse it for a page that has no parser. */
export type Template = readonly (string | Placeholder)[];

export type Placeholder = { readonly name: string } & (
  | { readonly type?: undefined }
  | { readonly type: 'fileSize' }
  | {
      readonly type: 'number';
      readonly options?: Intl.NumberFormatOptions;
      readonly scale?: number;
      readonly offset?: number;
    }
  | { readonly type: 'date'; readonly options: Intl.DateTimeFormatOptions }
  | { readonly type: 'select'; readonly cases: Cases }
  | { readonly type: Intl.PluralRuleType; readonly cases: Cases; readonly offset?: number }
);

export type Cases = Readonly<Record<string, Template>>;

/** A template that is not valid ICU. */
export class TemplateError extends Error {}

const PLAIN_PLACEHOLDER = /\{(\w+)\}/;
// An apostrophe is ICU's quote only in front of a brace or another apostrophe.
const QUOTING = /'['{}<>]/;

function parse(text: string): Template {
  const pieces = text.split(PLAIN_PLACEHOLDER);
  if (!QUOTING.test(text) && !pieces.some((piece) => /[{}]/.test(piece))) {
    return pieces.map((piece, index) => (index % 2 === 0 ? piece : { name: piece })).filter(Boolean);
  }
  try {
    return parseIcu(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new TemplateError(`the message "${text}" is not a valid ICU template (${error.message}).`);
  }
}

const parsed = new Cache(parse);

/** Text with nothing but `{name}` placeholders is read without the ICU library. */
export function parseTemplate(text: string): Template {
  return parsed.get(text);
}

/** Whether the template shows or asks about the parameter `name`. */
export function mentions(template: Template, name: string): boolean {
  return template.some(
    (part) =>
      typeof part !== 'string' &&
      (part.name === name || ('cases' in part && Object.values(part.cases).some((inner) => mentions(inner, name)))),
  );
}
