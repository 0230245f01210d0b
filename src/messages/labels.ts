import { Cache } from './cache';
import { languageOf } from './language';

const generated = new Cache((attribute) =>
  attribute
    .replace(/([\p{Ll}\d])(\p{Lu})/gu, '$1 $2')
    .replace(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1 $2')
    .split(/[\s._-]+/)
    .filter(Boolean)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join(' '),
);

/** `firstName` and `first_name` become "First Name". */
export function generateLabel(attribute: string): string {
  return generated.get(attribute);
}

/** A label is plain text, never a template. */
export function translateLabel(label: string, locale: string | undefined): string {
  const language = languageOf(locale);
  const translated = language.translateLabel?.(label, language.locale);
  return typeof translated === 'string' ? translated : (language.find(`label:${label}`)?.text ?? label);
}
