import type { RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import { type AnyModel, type OptionTypes, requiredOption, type RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import type { Field } from '../core/run/field';
import { andThen, type MaybeAsync } from '../core/util/maybe-async';
import { Validator } from '../core/validator';

interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[] | undefined;
}

type Converter = (options: { readonly target: 'draft-2020-12' }) => JsonSchema;

/** As much of Standard Schema v1 and Standard JSON Schema v1 as the rule uses. */
interface ForeignSchema {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
    readonly jsonSchema?: { readonly input: Converter; readonly output: Converter } | undefined;
  };
}

export interface SchemaOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** A Standard Schema, such as Zod's or Valibot's. */
  schema: ForeignSchema;
}

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** A Standard Schema accepts the value, and its output replaces it. */
    schema: SchemaOptions<Model>;
  }
}

function pathOf({ path = [] }: SchemaIssue): (string | number)[] {
  return Array.from(path, (segment) => {
    const key = typeof segment === 'object' ? segment.key : segment;
    return typeof key === 'number' ? key : String(key);
  });
}

/**
 * A Standard Schema accepts the value, and its output replaces it.
 *
 * @example
 * ```ts
 * @Rule.schema({ schema: z.object({ theme: z.enum(['light', 'dark']) }) }) settings?: { theme: string };
 * ```
 */
export class SchemaValidator extends Validator<SchemaOptions> {
  static override readonly alias: string = 'schema';
  /** @internal */
  static override readonly runsInBrowser: boolean = false;
  // An ArkType schema is a function.
  static override readonly optionTypes: OptionTypes = { schema: ['object', 'function'] };
  /** @internal */
  override readonly checksEmptyList = true;
  private readonly standard = requiredOption(this.options.schema, 'schema')['~standard'];

  constructor(options: SchemaOptions) {
    super(options);
    if (typeof this.standard?.validate !== 'function')
      throw new RuleConfigError('option "schema" takes a Standard Schema, such as one of Zod or Valibot.');
  }

  check(value: unknown, context: RuleContext): MaybeAsync<Verdict> {
    return andThen(this.standard.validate(value), ({ value: output, issues }) => {
      if (!issues) return context.set(output);
      for (const issue of issues) {
        const isReworded = this.options.message !== undefined || !issue.message;
        const error = isReworded ? { privateParams: { reason: issue.message } } : issue.message;
        (context as Field).failAt(pathOf(issue), value, error);
      }
      return issues.length > 0;
    });
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema | undefined {
    context.rewrites();
    try {
      const keywords = { ...this.standard.jsonSchema?.[context.io ?? 'input']({ target: 'draft-2020-12' }) };
      delete keywords.$schema;
      // Inside our document, its references would lead elsewhere.
      return JSON.stringify(keywords).includes('"$ref":') ? { type: keywords.type } : keywords;
    } catch {
      // The standard has a library throw for what JSON Schema cannot say.
      return undefined;
    }
  }

  /** @internal */
  override traits(): Traits {
    return { writes: 'replaces' };
  }
}
