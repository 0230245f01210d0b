import type { PipeTransform } from '@nestjs/common';
import type { EntitySchema } from 'typeorm';
import { type ModelClass, nameOfTarget } from '../core/rule/declarations';
import { ValidationError } from '../core/rule/errors';
import { type StandardSchema, type StandardSchemaOptions, toStandardSchema } from '../schema/standard-schema';

/**
 * Turns a parameter into a valid model or throws a `ValidationError`, also where Nest has no Standard Schema support.
 *
 * @example
 * create(@Body(new RulesPipe(User, { scenario: 'register' })) user: User) {}
 */
export class RulesPipe<Model extends object> implements PipeTransform<unknown, Promise<Model>> {
  private readonly schema: StandardSchema<Model>;

  constructor(
    private readonly target: ModelClass<Model> | EntitySchema<Model>,
    options?: StandardSchemaOptions,
  ) {
    this.schema = toStandardSchema(target, options);
  }

  async transform(value: unknown): Promise<Model> {
    const result = await this.schema['~standard'].validate(value);
    if (result.issues) throw new ValidationError(nameOfTarget(this.target), result.issues);
    return result.value;
  }
}
