import { platform } from '../validators/platform';
import { disk } from './disk';

export type { ValidationDefaults } from '../core/run/defaults';
export { withValidation } from './with-validation';

// The rules also run in the browser, so what they need of Node is handed to them here.

// eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
const dns = () => require('node:dns/promises') as typeof import('node:dns/promises');

const warnings = new Set<string>();

platform.disk = disk;
platform.warn = (message) => {
  if (!warnings.has(message)) process.emitWarning(message, 'RuleConfigWarning');
  warnings.add(message);
};
platform.resolver = {
  resolveMx: (domain) => dns().resolveMx(domain),
  resolve4: (domain) => dns().resolve4(domain),
};
