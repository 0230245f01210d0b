import { en } from './en';
import { format, type Values } from './format';
import { languageOf, type Phrase } from './language';
import type { Template } from './syntax';
import { isLaterCode } from './later-codes';
import { mentions, parseTemplate } from './template';

/** What decides which template words a failure. */
export interface TemplateRequest {
  readonly code: string;
  /** For a registered subclass of a rule, the code that its parent gives the same failure. */
  readonly inheritedCode?: string | undefined;
  /** Whether the code is that of a user's validator, even if a built-in rule has it too. */
  readonly isOwnCode?: boolean;
  /** Picks the catalogue entry `code:variant`. */
  readonly variant?: string | undefined;
  /** The template in the rule's options, which wins over the catalogues. */
  readonly template?: string | undefined;
  /** The template that a user's validator brings along. A catalogue entry for a code of its own wins over it. */
  readonly defaultTemplate?: string | undefined;
  readonly locale: string | undefined;
}

export interface MessageRequest extends TemplateRequest {
  readonly values: Values;
}

function isBuiltInCode(key: string, isOwn: boolean): boolean {
  return Object.hasOwn(en, key) && !(isOwn && isLaterCode(key));
}

/** The template that words a failure in a locale: the rule's own, else the catalogues' entry for its code. */
export function findTemplate(request: TemplateRequest): Phrase {
  const { code, inheritedCode, isOwnCode = false, variant, template, defaultTemplate, locale } = request;
  const language = languageOf(locale);
  // A rule's own text is translated by an entry under that text, unless it happens to be spelt like a built-in code.
  const own = (text: string) =>
    (isBuiltInCode(text, true) ? undefined : language.findOwn(text)) ?? { text, locale: language.locale };
  if (template !== undefined) return own(template);
  if (defaultTemplate !== undefined && isBuiltInCode(code, isOwnCode)) return own(defaultTemplate);
  const keysOf = (key: string) => (variant === undefined ? [key] : [`${key}:${variant}`, key]);
  const listed = (key: string) => language.find(...keysOf(key));
  const entry = isOwnCode ? language.findOwn(...keysOf(code)) : listed(code);
  if (defaultTemplate !== undefined) return entry ?? own(defaultTemplate);
  return entry ?? listed(inheritedCode ?? 'custom') ?? listed('custom') ?? own(code);
}

/** What the application's own i18n library makes of a failure, if there is one and it has an answer. */
function translateMessage(request: MessageRequest): string | undefined {
  const { translate, locale } = languageOf(request.locale);
  const { code, variant, template = request.defaultTemplate, values } = request;
  const translated = translate?.({ code, variant, template, values, locale });
  return typeof translated === 'string' ? translated : undefined;
}

function parseFor(text: string, values: Values): Template {
  return parseTemplate(text, (name) => Object.hasOwn(values, name));
}

/** The finished message. Throws a TemplateError for a malformed template, but never because of a value or a locale. */
export function wordMessage(request: MessageRequest): string {
  // Rules that `toClientRules()` sent bring their messages along, already worded.
  const word = (request.values as Record<symbol, unknown>)[Symbol.for('typeorm-rules.wording')];
  if (typeof word === 'function') return (word as (request: MessageRequest) => string)(request);
  const translated = translateMessage(request);
  if (translated !== undefined) return translated;
  const { text, locale } = findTemplate(request);
  return format(parseFor(text, request.values), request.values, locale);
}

/** Whether the message may be cached: it does not show the checked value, and no translation hook is set. */
export function isRepeatable(request: MessageRequest): boolean {
  const { translate, translateLabel } = languageOf(request.locale);
  return !translate && !translateLabel && !mentions(parseFor(findTemplate(request).text, request.values), 'value');
}

function checkTemplate(text: string): void {
  try {
    parseTemplate(text, (name) => name === 'attribute' || name === 'value');
  } catch {
    // The other parameters are known only on failure, and the text may be well-formed once they are.
    parseTemplate(text, () => true);
  }
}

/** Finds a malformed message among a rule's options now, and not only when some value fails. */
export function checkTemplates(alias: string, options: object): void {
  // Another i18n library has a syntax of its own.
  if (languageOf(undefined).translate) return;
  for (const [name, text] of Object.entries(options)) {
    if (typeof text === 'string' && (name === 'message' || `${alias}.${name}` in en)) checkTemplate(text);
  }
}
