import { type Errors, errorsOf, type Issue } from '../core/rule/issues';

/** The body of an `application/problem+json` reply, as RFC 9457 defines it, with two members of its own. */
export interface ProblemDetails {
  readonly type: 'about:blank';
  readonly title: 'Unprocessable Content';
  readonly status: 422;
  readonly errors: Errors;
  readonly issues: Issue[];
}

/**
 * The reply for a `ValidationError` or a failed validation.
 *
 * @example
 * response.status(422).type('application/problem+json').json(toProblemDetails(error));
 */
export function toProblemDetails(failure: { readonly issues: readonly Issue[] }): ProblemDetails {
  const issues = failure.issues.map(({ path, code, message, params }) => ({ path, code, message, params }));
  return { type: 'about:blank', title: 'Unprocessable Content', status: 422, errors: errorsOf(issues), issues };
}
