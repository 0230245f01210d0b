import { keepApostrophes } from './apostrophes';
import { Cache } from './cache';
import { parseIcu } from './icu';
import type { Template } from './syntax';

/** A template that is not valid ICU. */
export class TemplateError extends Error {}

const PLAIN_PLACEHOLDER = /\{(\w+)\}/;
// ICU gives an apostrophe a meaning only in front of these characters.
const QUOTING = /'['{}<>]/;

/** Text with nothing but `{name}` placeholders is read without loading the ICU library. */
function parse(text: string): Template {
  const pieces = text.split(PLAIN_PLACEHOLDER);
  if (!QUOTING.test(text) && !pieces.some((piece) => /[{}]/.test(piece))) {
    return pieces.map((piece, index) => (index % 2 === 0 ? piece : { name: piece })).filter(Boolean);
  }
  return parseIcu(text);
}

const parsed = new Cache(parse);

/** `isKnown` tells which placeholders have a value, and so whether `'{name}'` is one in quotes or is literal text. */
export function parseTemplate(text: string, isKnown: (name: string) => boolean = () => false): Template {
  try {
    return parsed.get(keepApostrophes(text, isKnown));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new TemplateError(`the message "${text}" is not a valid ICU template (${error.message}).`);
  }
}

/** Whether the template shows the parameter `name`, or picks a case by it. */
export function mentions(template: Template, name: string): boolean {
  return template.some(
    (part) =>
      typeof part !== 'string' &&
      (part.name === name || ('cases' in part && Object.values(part.cases).some((inner) => mentions(inner, name)))),
  );
}
