import type { RuleTarget } from './declarations';
import type { RuleOptions } from './options';

/** JSON Schema keywords. A rule writes them as draft 2020-12 does, and they are translated for other dialects. */
export type JsonSchema = Record<string, unknown>;

/** As much of a validator as its schema depends on. */
export interface SchemaSource {
  readonly options: Readonly<RuleOptions>;
  readonly skipsEmpty: boolean;
  /** @internal */
  readonly checksEmptyList?: boolean;
  /** @internal For a rule over several attributes: the keywords of the object that has them. */
  toObjectSchema?(attributes: readonly string[]): JsonSchema | undefined;
  toJsonSchema?(context: JsonSchemaContext): JsonSchema | undefined;
}

/** What a rule's `toJsonSchema` can ask and declare. */
export interface JsonSchemaContext {
  readonly attribute: string;
  /** @internal Whether the schema describes what the rules take in, or what they leave. */
  readonly io?: 'input' | 'output';
  /** The expression as a `pattern`, or nothing if JSON Schema would read it differently. */
  patternOf(expression: RegExp): string | undefined;
  /** Declares that the rule may replace the value of `attribute`, by default its own. */
  rewrites(attribute?: string): void;
  /** @internal The rule only strips the ends of a text. */
  trims(): void;
  /** @internal The rule only replaces an empty value, with `value` where that is known. */
  fills(value: unknown): void;
  /** @internal The rule refuses a missing value and null. */
  requires(): void;
  /** @internal The schema of the items of a list under one rule. */
  itemsOf(validator: SchemaSource): JsonSchema;
  /** @internal The schema of a nested model or a list of them. */
  modelsOf(target: RuleTarget | undefined, maxItems: number): JsonSchema | undefined;
}
