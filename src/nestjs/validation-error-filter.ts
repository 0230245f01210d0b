import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import { ValidationError } from '../core/rule/errors';
import { toProblemDetails } from '../schema/problem-details';

/** What the replies of Express and Fastify have in common. */
interface Reply {
  status(code: number): Reply;
  header(name: string, value: string): Reply;
  send(body: string): unknown;
}

export interface ValidationErrorFilterOptions {
  /** The status of an HTTP reply. Default: 422. */
  status?: number;
  /** Makes the JSON body of an HTTP reply, in place of problem details. */
  format?: (error: ValidationError, host: ArgumentsHost) => unknown;
}

function problemOf(error: ValidationError, status: number): object {
  const problem = toProblemDetails(error);
  return status === problem.status ? problem : { ...problem, title: STATUS_CODES[status], status };
}

/** GraphQL takes over the `extensions` of whatever a resolver throws. */
function badUserInput(error: ValidationError): Error {
  const { errors, issues } = toProblemDetails(error);
  return Object.assign(new Error(error.message, { cause: error }), {
    extensions: { code: 'BAD_USER_INPUT', errors, issues },
  });
}

/**
 * Answers a `ValidationError` from any pipe or `save()` with 422 and `application/problem+json`, or under GraphQL with
 * a `BAD_USER_INPUT` error.
 *
 * @example
 * app.useGlobalFilters(new ValidationErrorFilter());
 * app.useGlobalFilters(new ValidationErrorFilter({ status: 400, format: ({ errors }) => ({ errors }) }));
 */
@Catch(ValidationError)
export class ValidationErrorFilter implements ExceptionFilter<ValidationError> {
  // A private name, so that it cannot clash with a member of an application's subclass.
  readonly #options: ValidationErrorFilterOptions;

  constructor(options: ValidationErrorFilterOptions = {}) {
    const { status = 422, format } = options;
    if (!Number.isInteger(status) || status < 200 || status > 599)
      throw new TypeError('"status" takes an HTTP status.');
    if (format !== undefined && typeof format !== 'function') throw new TypeError('"format" takes a function.');
    this.#options = options;
  }

  catch(error: ValidationError, host: ArgumentsHost): void {
    if (host.getType<string>() === 'graphql') throw badUserInput(error);
    // The other transports have no HTTP reply to write to.
    if (host.getType() !== 'http') throw error;
    const { status = 422, format } = this.#options;
    const body = JSON.stringify(format ? format(error, host) : problemOf(error, status));
    const reply = host.switchToHttp().getResponse<Reply>();
    reply
      .status(status)
      .header('Content-Type', format ? 'application/json' : 'application/problem+json')
      .send(body);
  }
}
