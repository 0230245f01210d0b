import type { Plan } from '../plan/plan';
import { remember } from '../util/values';
import type { CallOptions } from './run';

/** What `withValidation()` gives to every validation and write in a chain of calls. */
export interface ValidationDefaults extends CallOptions {
  /** `false` lets writes skip the rules. `validate()`, schemas and pipes still run them. */
  validate?: boolean;
}

/** The first `withValidation()` sets `read`. It needs Node, and the core also runs in browsers. */
export const defaultsSource: { read?: () => ValidationDefaults | undefined } = {};

/** The defaults of the `withValidation()` calls that enclose this one, if there are any. */
export function currentDefaults(): ValidationDefaults | undefined {
  return defaultsSource.read?.();
}

/** `options`, with the current defaults for what it leaves undefined. Without defaults it is the same object. */
export function withDefaults<Options extends ValidationDefaults>(options: Options): Options {
  const defaults = currentDefaults();
  if (!defaults) return options;
  return {
    ...options,
    manager: options.manager ?? defaults.manager,
    locale: options.locale ?? defaults.locale,
    context: options.context === undefined ? defaults.context : options.context,
    lookups: options.lookups ?? defaults.lookups,
    validate: options.validate ?? defaults.validate,
  };
}

const plansWithoutLookups = new WeakMap<Plan, Plan>();

export function withoutLookups(plan: Plan): Plan {
  return remember(plansWithoutLookups, plan, () => plan.filter(({ validator }) => !validator.isLookup));
}
