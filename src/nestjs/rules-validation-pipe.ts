import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { assertUnknownKeys, requestSpecOf } from '../core/load/request-spec';
import { ValidationError } from '../core/rule/errors';
import type { CallOptions } from '../core/run/session';
import { parse } from '../schema/parse';
import { platform } from '../validators/platform';

const NO_TYPES =
  'RulesValidationPipe cannot see the type of a body, and leaves it unchecked. Compile with "emitDecoratorMetadata".';

export interface RulesValidationPipeOptions extends CallOptions {
  /** Gets every parameter whose type is not a request class, such as the application's `ValidationPipe`. */
  fallback?: PipeTransform;
  /** For the request classes that do not say. Default: `'ignore'`. */
  unknown?: 'ignore' | 'refuse';
}

/**
 * Fills and validates each parameter whose type comes from `createDto()`, or throws a `ValidationError`.
 *
 * @example
 * app.useGlobalPipes(new RulesValidationPipe({ fallback: new ValidationPipe({ whitelist: true }) }));
 */
export class RulesValidationPipe implements PipeTransform<unknown, Promise<unknown>> {
  constructor(private readonly options: RulesValidationPipeOptions = {}) {
    assertUnknownKeys(options.unknown);
  }

  async transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    const { fallback, unknown, ...call } = this.options;
    const { metatype, type } = metadata;
    if (!metatype && type === 'body') platform.warn?.(NO_TYPES);
    const spec = requestSpecOf(metatype);
    if (!spec || !metatype) return fallback ? (fallback.transform(value, metadata) as unknown) : value;
    const options = { ...call, unknown: spec.unknown ?? unknown, formName: '' };
    // As in Nest's own pipe, a missing body is an empty one.
    const result = await parse(metatype, value ?? {}, options, type === 'query');
    if (result.issues) throw new ValidationError(metatype.name, result.issues);
    return result.value;
  }
}
