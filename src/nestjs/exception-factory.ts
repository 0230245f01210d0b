import { ValidationError } from '../core/rule/errors';
import type { Issue } from '../core/rule/issues';
import { isObject } from '../core/util/values';

/** An issue of any Standard Schema library. */
interface StandardIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

// Other libraries may keep the input in an issue, so only these members are taken over.
function toIssue(issue: StandardIssue): Issue {
  const { code = 'custom', params = {} } = issue as Partial<Issue>;
  const keys = (issue.path ?? []).map((segment) => (isObject(segment) ? segment.key : segment));
  return {
    path: keys.map((key) => (typeof key === 'number' ? key : String(key))),
    code,
    message: issue.message,
    params,
  };
}

/**
 * Makes Nest's own Standard Schema pipe throw a `ValidationError`, which keeps the paths and codes.
 *
 * @example
 * app.useGlobalPipes(new StandardSchemaValidationPipe({ exceptionFactory }));
 */
export function exceptionFactory(issues: readonly StandardIssue[]): ValidationError {
  return new ValidationError('The request', issues.map(toIssue));
}
