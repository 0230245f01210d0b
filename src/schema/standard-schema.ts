import type { EntitySchema } from 'typeorm';
import type { ModelClass, RuleTarget } from '../core/rule/declarations';
import { ValidationError } from '../core/rule/errors';
import type { Issue } from '../core/rule/issues';
import type { Limits } from '../core/util/limits';
import { load } from '../core/load';
import { instantiate } from '../core/load/children';
import { isFormEntries } from '../core/load/form-data';
import { andThen, type MaybeAsync } from '../core/util/maybe-async';
import { typeOf } from '../core/plan/model-type';
import { setScenario } from '../core/record/scenarios';
import type { CallOptions } from '../core/run/session';
import { validateAs, validateNonModel } from '../core/validate';

import type { Dialect } from './json-schema-dialect';
import { allOptional, assertPatchable, validatePatch } from './patch';

export interface StandardSchemaOptions extends CallOptions, Limits {
  /** Decides what is loaded and checked, and stays on the model for its `save()`. */
  scenario?: string;
  /**
   * Reads the input as a change to a stored record, and gives a plain object with just the attributes that were sent.
   * Rules that need the stored row are left to the write.
   */
  partial?: boolean;
}

export type StandardResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly Issue[] };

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

function isRecord(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object Object]' || isFormEntries(value);
}

type Outcome = MaybeAsync<{ issues: readonly Issue[]; value?: object }>;

function check(target: RuleTarget, input: unknown, options: StandardSchemaOptions): Outcome {
  const type = typeOf(target);
  if (options.partial) assertPatchable(type, options.scenario);
  if (!isRecord(input)) return validateNonModel(options);
  const model = instantiate(target);
  const loadOptions = { ...options, formName: '' };
  setScenario(model, options.scenario);
  try {
    if (options.partial) return validatePatch(model, type, input, loadOptions);
    load(model, input, loadOptions);
  } catch (error) {
    if (error instanceof ValidationError) return error;
    throw error;
  }
  return andThen(validateAs(model, type, options, false), ({ issues }) => ({ issues, value: model }));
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
  const converter =
    (io: 'input' | 'output'): Converter =>
    ({ target: dialect }) => {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
      const { jsonSchemaOf } = require('./json-schema') as typeof import('./json-schema');
      const { scenario, partial } = options;
      const schema = jsonSchemaOf(target, { scenario, isStored: partial, dialect: dialect as Dialect, io });
      return partial ? allOptional(schema) : schema;
    };
  return {
    '~standard': {
      version: 1,
      vendor: 'typeorm-rules',
      validate(input, call) {
        const {
          manager = options.manager,
          locale = options.locale,
          context = options.context,
          lookups = options.lookups,
        } = (call?.libraryOptions ?? {}) as CallOptions;
        return andThen(check(target, input, { ...options, manager, locale, context, lookups }), ({ issues, value }) =>
          issues.length > 0 ? { issues } : { value: value! },
        );
      },
      jsonSchema: { input: converter('input'), output: converter('output') },
    },
  };
}
