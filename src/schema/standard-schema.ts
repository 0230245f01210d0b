import type { EntitySchema } from 'typeorm';
import type { ModelClass, RuleTarget } from '../core/rule/declarations';
import type { Limits } from '../core/util/limits';
import { assertUnknownKeys } from '../core/load/request-spec';
import type { CallOptions } from '../core/run/session';
import type { Dialect } from './json-schema-dialect';
import { parse, type StandardResult } from './parse';
import { allOptional } from './patch';

export type { StandardResult };

export interface StandardSchemaOptions extends CallOptions, Limits {
  /** Decides what is loaded and checked, and stays on the model for its `save()`. */
  scenario?: string;
  /**
   * Reads the input as a change to a stored record, and gives a plain object with just the attributes that were sent.
   * Rules that need the stored row are left to the write.
   */
  partial?: boolean;
  /** `'refuse'` makes each key that is not safe an issue with the code `load.unknown`. Default: `'ignore'`. */
  unknown?: 'ignore' | 'refuse';
}

type Converter = (options: { readonly target: string }) => Record<string, unknown>;

/** Standard Schema v1 and Standard JSON Schema v1. */
export interface StandardSchema<Output> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: 'typeorm-rules';
    /** `libraryOptions` may hold `manager`, `locale`, `context` and `lookups` for this call. */
    readonly validate: (
      value: unknown,
      options?: { readonly libraryOptions?: Record<string, unknown> | undefined },
    ) => StandardResult<Output> | Promise<StandardResult<Output>>;
    readonly jsonSchema: { readonly input: Converter; readonly output: Converter };
    readonly types?: { readonly input: Record<string, unknown>; readonly output: Output };
  };
}

/**
 * A schema that loads the safe attributes into a new model and validates it, for Hono, tRPC, NestJS and others.
 *
 * @example
 * const schema = toStandardSchema(User, { scenario: 'register' });
 * app.post('/users', sValidator('json', schema), (context) => context.json(context.req.valid('json')));
 */
export function toStandardSchema<Model extends object>(
  target: ModelClass<Model> | EntitySchema<Model>,
  options: StandardSchemaOptions & { partial: true },
): StandardSchema<Partial<Model>>;
export function toStandardSchema<Model extends object>(
  target: ModelClass<Model> | EntitySchema<Model>,
  options?: StandardSchemaOptions,
): StandardSchema<Model>;
export function toStandardSchema(target: RuleTarget, options: StandardSchemaOptions = {}): StandardSchema<object> {
  assertUnknownKeys(options.unknown);
  const converter =
    (io: 'input' | 'output'): Converter =>
    ({ target: dialect }) => {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
      const { jsonSchemaOf } = require('./json-schema') as typeof import('./json-schema');
      const { scenario, partial, unknown } = options;
      const schema = jsonSchemaOf(target, { scenario, isStored: partial, unknown, dialect: dialect as Dialect, io });
      return partial ? allOptional(schema) : schema;
    };
  const ownOptions = { ...options, formName: '' };
  const optionsWith = (call: CallOptions) => {
    const { manager = options.manager, locale = options.locale } = call;
    const { context = options.context, lookups = options.lookups } = call;
    return { ...ownOptions, manager, locale, context, lookups };
  };
  return {
    '~standard': {
      version: 1,
      vendor: 'typeorm-rules',
      validate: (input, call) =>
        parse(target, input, call?.libraryOptions ? optionsWith(call.libraryOptions) : ownOptions),
      jsonSchema: { input: converter('input'), output: converter('output') },
    },
  };
}
