import type { JsonSchema } from '../core/rule/json-schema';
import { isList, isPlainObject, toList } from '../core/util/values';

/** The keywords that say nothing about values of other types. */
const KEYWORDS_BY_TYPE: Readonly<Record<string, readonly string[]>> = {
  string: ['minLength', 'maxLength', 'pattern', 'format'],
  number: ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'],
  array: ['items', 'minItems', 'maxItems', 'uniqueItems'],
  object: ['properties', 'required', 'additionalProperties'],
};

const familyOf = (type: string) => (type === 'integer' ? 'number' : type);

function familyOfKeyword(keyword: string): string | undefined {
  return Object.keys(KEYWORDS_BY_TYPE).find((type) => KEYWORDS_BY_TYPE[type]!.includes(keyword));
}

export function typesOf(schema: JsonSchema): readonly string[] {
  return toList(schema.type as string | string[] | undefined);
}

export function withTypes(schema: JsonSchema, types: readonly string[]): JsonSchema {
  const rest = pick(schema, (keyword) => keyword !== 'type');
  return types.length === 0 ? rest : { type: types.length === 1 ? types[0] : types, ...rest };
}

export function pick(schema: JsonSchema, keeps: (keyword: string) => boolean): JsonSchema {
  return Object.fromEntries(Object.entries(schema).filter(([name, value]) => value !== undefined && keeps(name)));
}

/** Whether JSON can hold the value as it is. */
export function isJson(value: unknown): boolean {
  if (isList(value)) return value.every(isJson);
  if (isPlainObject(value)) return Object.values(value).every((item) => item === undefined || isJson(item));
  return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

/**
 * The types that all schemas allow. Rules of different types can both accept a value, as `string` and `integer` accept
 * '42', so then no type is given.
 */
function commonTypes(schemas: readonly JsonSchema[]): readonly string[] {
  const lists = schemas.map(typesOf).filter((types) => types.length > 0);
  const common = [...new Set(lists.flat())].filter((type) =>
    lists.every((types) => types.includes(type) || types.includes(familyOf(type))),
  );
  return common.filter((type) => type !== 'integer' || !common.includes('number'));
}

/** A list of another type than the rules demand, such as `[1, 2]` for text, is matched loosely by them. */
function suits(types: readonly string[], members: unknown): boolean {
  const families = types.map(familyOf);
  return types.length === 0 || toList(members).every((member) => member === null || families.includes(typeof member));
}

const commonMembers = (left: unknown, right: unknown) =>
  toList(left).filter((member) => toList(right).includes(member));

/** One schema that demands what all of these do. */
export function merge(schemas: readonly JsonSchema[]): JsonSchema {
  const types = commonTypes(schemas);
  const merged: JsonSchema = {};
  const others: unknown[] = [];
  for (const [keyword, value] of schemas.flatMap((schema) => Object.entries(schema))) {
    const family = familyOfKeyword(keyword);
    if (keyword === 'type' || (family && types.length > 0 && !types.map(familyOf).includes(family))) continue;
    if (keyword === 'enum' && !suits(types, value)) continue;
    const earlier = merged[keyword];
    if (keyword === 'allOf') others.push(...toList(value));
    else if (earlier === undefined || earlier === value) merged[keyword] = value;
    else if (keyword === 'enum' && commonMembers(earlier, value).length > 0)
      merged.enum = commonMembers(earlier, value);
    else if (/^(?:min|exclusiveMin)/.test(keyword)) merged[keyword] = Math.max(earlier as number, value as number);
    else if (/^(?:max|exclusiveMax)/.test(keyword)) merged[keyword] = Math.min(earlier as number, value as number);
    else others.push({ [keyword]: value });
  }
  return withTypes(others.length > 0 ? { ...merged, allOf: others } : merged, types);
}

/** Gives a list of values that are all of one type that type, which code generators ask for. */
export function typedByEnum(schema: JsonSchema): JsonSchema {
  const [type, ...others] = new Set(toList(schema.enum).map((member) => typeof member));
  return schema.type === undefined && type && type !== 'object' && others.length === 0 ? { type, ...schema } : schema;
}

/** Lets the empty values through that a rule with `skipOnEmpty` never sees. */
export function allowing(schema: JsonSchema, empties: readonly (null | '')[]): JsonSchema {
  const types = typesOf(schema);
  const allowed = empties.filter((empty) => empty === null || types.length === 0 || types.includes('string'));
  if (allowed.length === 0) return schema;
  const mayRefuse = (keyword: string) =>
    familyOfKeyword(keyword)
      ? allowed.includes('') && ['minLength', 'pattern', 'format'].includes(keyword)
      : ['not', 'anyOf', 'oneOf', 'allOf', 'const', 'if', 'then', 'else', '$ref'].includes(keyword);
  const strict = pick(schema, mayRefuse);
  const result = pick(schema, (keyword) => !mayRefuse(keyword));
  if (isList(result.enum)) result.enum = [...new Set([...result.enum, ...allowed])];
  if (Object.keys(strict).length > 0) result.anyOf = [strict, { enum: allowed }];
  return types.length > 0 && allowed.includes(null) ? withTypes(result, [...new Set([...types, 'null'])]) : result;
}
