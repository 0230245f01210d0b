import { AsyncLocalStorage } from 'node:async_hooks';
import { defaultsSource, type ValidationDefaults, withDefaults } from '../core/run/defaults';
import { isObject } from '../core/util/values';

const OPTIONS = ['context', 'locale', 'manager', 'validate', 'lookups'];

const storage = new AsyncLocalStorage<ValidationDefaults>();
const read = () => storage.getStore();

function assertDefaults(options: unknown): void {
  if (!isObject(options)) throw new TypeError('withValidation() takes its options first, and then a function.');
  const unknown = Object.keys(options).find((name) => !OPTIONS.includes(name));
  if (unknown) throw new TypeError(`withValidation() has no option "${unknown}". It has ${OPTIONS.join(', ')}.`);
  for (const name of ['validate', 'lookups']) {
    if (typeof (options[name] ?? true) !== 'boolean') throw new TypeError(`Option "${name}" takes true or false.`);
  }
}

/**
 * Runs `action` and returns what it returns. Every validation, `load()` and write in that chain of calls takes `options`
 * as its defaults. An inner call adds to the outer one, and an explicit option wins.
 *
 * @example
 * app.use((request, _response, next) => withValidation({ locale: request.headers['accept-language'] }, next));
 * await withValidation({ validate: false }, () => seed(dataSource));
 */
export function withValidation<Result>(options: ValidationDefaults, action: () => Result): Result {
  assertDefaults(options);
  if (typeof action !== 'function') throw new TypeError('withValidation() takes a function after its options.');
  defaultsSource.read = read;
  // A copy, since the caller may reuse its object for the next request.
  return storage.run(withDefaults({ ...options }), action);
}
