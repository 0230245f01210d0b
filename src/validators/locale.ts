import { RuleConfigError } from '../core/rule/errors';

function isLocale(locale: string): boolean {
  try {
    return Intl.DateTimeFormat.supportedLocalesOf(locale).length > 0;
  } catch {
    return false;
  }
}

/** Throws for a `locale` option that Intl lacks, since it would use the process's own locale in silence. */
export function checkLocale(locale: string): void {
  if (!isLocale(locale)) throw new RuleConfigError(`unknown locale "${locale}".`);
}
