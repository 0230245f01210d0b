import { TemplateError } from '../../messages/template';
import { type Errors, errorsOf, type Issue, keyOf } from './issues';

const ISSUES_IN_MESSAGE = 3;
const LONGEST_QUOTED_MESSAGE = 160;

function summarize(modelName: string, issues: readonly Issue[]): string {
  const shown = issues
    .slice(0, ISSUES_IN_MESSAGE)
    .map(({ path, message }) => `${keyOf(path)}: ${message.slice(0, LONGEST_QUOTED_MESSAGE)}`);
  const rest = issues.length - shown.length;
  return `${modelName} is invalid. ${shown.join(' ')}${rest > 0 ? ` (and ${rest} more)` : ''}`;
}

/**
 * Invalid data. One error carries the issues of every invalid record of the call.
 *
 * @example
 * try {
 *   await users.save(user);
 * } catch (error) {
 *   if (!(error instanceof ValidationError)) throw error;
 *   console.log(error.errors); // { email: ['Email is already taken.'] }
 * }
 */
export class ValidationError extends Error {
  override readonly name = 'ValidationError';
  readonly errors: Errors;

  constructor(
    modelName: string,
    readonly issues: readonly Issue[],
    options?: { cause?: unknown },
  ) {
    super(summarize(modelName, issues), options);
    this.errors = errorsOf(issues);
  }
}

export interface RuleLocation {
  readonly className: string;
  readonly attribute?: string;
  readonly rule?: string;
}

function describe({ className, attribute, rule }: RuleLocation): string {
  return `${className}${attribute === undefined ? '' : `.${attribute}`}${rule === undefined ? '' : `, rule "${rule}"`}`;
}

/** A mistake in the rules themselves, or in how they are run. */
export class RuleConfigError extends Error {
  override readonly name = 'RuleConfigError';

  constructor(
    readonly reason: string,
    readonly location?: RuleLocation,
  ) {
    super(location ? `${describe(location)}: ${reason}` : reason);
  }
}

/** Runs `action`, and names `location` in any mistake in the rules that does not yet say where it is. */
export function locating<T>(location: RuleLocation | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof TemplateError) throw new RuleConfigError(error.message, location);
    throw error instanceof RuleConfigError && !error.location ? new RuleConfigError(error.reason, location) : error;
  }
}
