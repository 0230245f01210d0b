import { IntlMessageFormat } from 'intl-messageformat';
import { en } from './en';

export interface MessageRequest {
  readonly code: string;
  /** Picks the catalogue entry `code:variant`. */
  readonly variant: string | undefined;
  /** The rule's own template, which wins over the catalogue. */
  readonly template: string | undefined;
  readonly values: Readonly<Record<string, unknown>>;
  readonly locale: string | undefined;
}

export function wordMessage({ code, variant, template, values, locale }: MessageRequest): string {
  const catalogue: Record<string, string> = en;
  const text = template ?? catalogue[`${code}:${variant}`] ?? catalogue[code] ?? en.custom;
  return String(new IntlMessageFormat(text, locale ?? 'en', undefined, { ignoreTag: true }).format(values));
}
