import type { JsonSchema } from '../core/rule/json-schema';
import { isList, isPlainObject } from '../core/util/values';
import { pick, typesOf } from './json-schema-keywords';

export const DIALECTS = {
  'draft-2020-12': { uri: 'https://json-schema.org/draft/2020-12/schema', definitions: '$defs' },
  'draft-07': { uri: 'http://json-schema.org/draft-07/schema#', definitions: 'definitions' },
  // A schema on its own cannot refer to the components of a document that does not exist yet.
  'openapi-3.0': { uri: undefined, definitions: undefined },
} as const;

export type Dialect = keyof typeof DIALECTS;

function mapSubschemas(schema: JsonSchema, convert: (schema: JsonSchema) => JsonSchema): JsonSchema {
  const one = (value: unknown) => (isPlainObject(value) ? convert(value) : value);
  const result = { ...schema };
  for (const keyword of ['items', 'not', 'additionalProperties', 'anyOf', 'allOf', 'oneOf']) {
    const value = schema[keyword];
    if (value !== undefined) result[keyword] = isList(value) ? value.map(one) : one(value);
  }
  for (const keyword of ['properties', 'definitions']) {
    const named = schema[keyword];
    if (isPlainObject(named))
      result[keyword] = Object.fromEntries(Object.entries(named).map(([name, value]) => [name, one(value)]));
  }
  return result;
}

const EXCLUSIVE_BOUNDS = [
  ['exclusiveMinimum', 'minimum', 1],
  ['exclusiveMaximum', 'maximum', -1],
] as const;

const NOT_IN_OPENAPI = /^(?:type|const|exclusiveM.*|propertyNames|content.*|examples)$/;

/** OpenAPI 3.0 has one type per schema, `nullable` for null, flags for exclusive bounds, and no `const`. */
function toOpenApi(schema: JsonSchema): JsonSchema {
  const result = pick(mapSubschemas(schema, toOpenApi), (keyword) => !NOT_IN_OPENAPI.test(keyword));
  if ('const' in schema) result.enum = [schema.const];
  for (const [exclusive, inclusive, direction] of EXCLUSIVE_BOUNDS) {
    const [bound, other] = [schema[exclusive], schema[inclusive]];
    if (typeof bound !== 'number' || direction * (Number(other) - bound) > 0) continue;
    Object.assign(result, { [inclusive]: bound, [exclusive]: true });
  }
  const types = typesOf(schema);
  const choices = types
    .filter((type) => type !== 'null')
    .map((type) => ({
      type,
      ...(types.includes('null') && { nullable: true }),
      ...(type === 'array' && { items: {} }),
    }));
  if (choices.length < 2) return { ...choices[0], ...result };
  if (!result.anyOf) return { anyOf: choices, ...result };
  return { ...result, allOf: [...(isList(result.allOf) ? result.allOf : []), { anyOf: choices }] };
}

/** The `schema` rule can bring a tuple. Before 2020-12, its `items` would also apply to the leading items. */
function withoutTuples(schema: JsonSchema): JsonSchema {
  const inner = mapSubschemas(schema, withoutTuples);
  return 'prefixItems' in inner ? pick(inner, (keyword) => keyword !== 'prefixItems' && keyword !== 'items') : inner;
}

/** Translates a schema of draft 2020-12. */
export function inDialect(schema: JsonSchema, dialect: Dialect): JsonSchema {
  if (dialect === 'draft-2020-12') return schema;
  return dialect === 'draft-07' ? withoutTuples(schema) : toOpenApi(withoutTuples(schema));
}
