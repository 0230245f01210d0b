import * as ajax from './ajax';
import * as captcha from './captcha';
import * as rows from './rows';
import * as values from './values';

const PARTS = { ajax, captcha, rows, values };

/**
 * Loads code that only some pages need. This version serves the CommonJS build. The browser build replaces the module
 * with one that downloads a file for each import above (`filePerPart` in scripts/browser/lazy-rules.mjs).
 */
export async function loadPart<Name extends keyof typeof PARTS>(name: Name): Promise<(typeof PARTS)[Name]> {
  return PARTS[name];
}
