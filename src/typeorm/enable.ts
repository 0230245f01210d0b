import type { DataSource } from 'typeorm';
import { RuleConfigError } from '../core/rule/errors';
import { guardDataSource } from './guard/data-source';
import { markEnabled, type ValidationOptions } from './table/data-sources';
import { MODES } from './check/mode';

const OPTIONS: Record<keyof ValidationOptions, [expected: string, isValid: (value: unknown) => boolean]> = {
  mode: [
    "'report', 'changed', 'enforce' or a function",
    (value) => MODES.includes(value) || typeof value === 'function',
  ],
  onInvalid: ['a function', (value) => typeof value === 'function'],
  infer: ["true, false or 'exact'", (value) => typeof value !== 'string' || value === 'exact'],
  savepoints: ['true or false', (value) => typeof value !== 'string'],
  trustConstraints: ['true or false', (value) => typeof value === 'boolean'],
  lookupSql: ["'portable'", (value) => value === 'portable'],
  turnTimeout: ['a number of milliseconds', (value) => typeof value === 'number' && value > 0],
};

function checkOptions(options: ValidationOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTIONS, name)) {
      throw new RuleConfigError(
        `enableValidation() has no option "${name}". It takes ${Object.keys(OPTIONS).join(', ')}.`,
      );
    }
    const [expected, isValid] = OPTIONS[name as keyof ValidationOptions];
    if (value !== undefined && !isValid(value)) {
      throw new RuleConfigError(`Option "${name}" of enableValidation() takes ${expected}.`);
    }
  }
}

/**
 * Makes the data source's writes reject invalid records. It may be called before or after `initialize()`, and again to
 * change the options. No other data source is affected.
 *
 * @example
 * await enableValidation(dataSource).initialize();
 */
export function enableValidation<Source extends DataSource>(
  dataSource: Source,
  options: ValidationOptions = {},
): Source {
  checkOptions(options);
  if (dataSource.options.type === 'mongodb') throw new RuleConfigError('enableValidation() needs an SQL database.');
  guardDataSource(dataSource);
  markEnabled(dataSource, options);
  return dataSource;
}
