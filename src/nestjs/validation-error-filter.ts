import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import { ValidationError } from '../core/rule/errors';
import { toProblemDetails } from '../schema/problem-details';

/** What the replies of Express and Fastify have in common. */
interface Reply {
  status(code: number): Reply;
  header(name: string, value: string): Reply;
  send(body: string): unknown;
}

/**
 * Answers a `ValidationError` from any pipe or `save()` with 422 and `application/problem+json`.
 *
 * @example
 * app.useGlobalFilters(new ValidationErrorFilter());
 */
@Catch(ValidationError)
export class ValidationErrorFilter implements ExceptionFilter<ValidationError> {
  catch(error: ValidationError, host: ArgumentsHost): void {
    // GraphQL and the other transports have no HTTP reply to write to.
    if (host.getType() !== 'http') throw error;
    const problem = toProblemDetails(error);
    const reply = host.switchToHttp().getResponse<Reply>();
    reply.status(problem.status).header('Content-Type', 'application/problem+json').send(JSON.stringify(problem));
  }
}
