import type { MessageRequest } from '../messages/wording';
import type { Messages } from './protocol';

// The browser build puts this module in place of the catalogues and the ICU formatter. The server has already worded
// each rule's messages, in the page's locale and through the application's hooks.

/**
 * The key among a rule's `params` of the function that words its failures. The `wordMessage` of src/messages, which
 * the CommonJS build keeps, looks there too.
 */
export const WORDING = Symbol.for('typeorm-rules.wording');

type Wording = (request: MessageRequest) => string;

export function textOf(value: unknown): string {
  if (value instanceof Date) return value.toJSON();
  return Array.isArray(value) ? value.join(', ') : String((value as string | null | undefined) ?? '');
}

export function wordingFrom(messages: Messages = {}): Wording {
  return ({ code, variant, template, defaultTemplate, values }) => {
    const text =
      messages[`${code}:${variant}`] ?? messages[code] ?? template ?? defaultTemplate ?? messages[''] ?? code;
    return text.replace(/\{(\w+)\}/g, (whole, name: string) => (name in values ? textOf(values[name]) : whole));
  };
}

export function wordMessage(request: MessageRequest): string {
  return ((request.values as { [WORDING]?: Wording })[WORDING] ?? wordingFrom())(request);
}

export function translateLabel(label: string): string {
  return label;
}

export const generateLabel = translateLabel;

export class TemplateError extends Error {}

export function checkTemplates(): void {}

export function languageOf(): void {}

export function isRepeatable(): boolean {
  return false;
}
