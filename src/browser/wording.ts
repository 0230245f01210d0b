import type { MessageRequest } from '../messages/wording';
import type { Messages } from './protocol';

// The browser build puts this module in place of the catalogues and the ICU formatter. The server has already worded
// each rule's messages, in the page's locale and through the application's hooks.

/** The key among a rule's `params` under which its messages reach `wordMessage`. */
export const MESSAGES = Symbol();

export function textOf(value: unknown): string {
  if (value instanceof Date) return value.toJSON();
  return Array.isArray(value) ? value.join(', ') : String((value as string | null | undefined) ?? '');
}

export function wordMessage({ code, variant, template, defaultTemplate, values }: MessageRequest): string {
  const messages = (values as { [MESSAGES]?: Messages })[MESSAGES] ?? {};
  const text = messages[`${code}:${variant}`] ?? messages[code] ?? template ?? defaultTemplate ?? messages[''] ?? code;
  return text.replace(/\{(\w+)\}/g, (whole, name: string) => (name in values ? textOf(values[name]) : whole));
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
