import type { Plan } from '../core/plan/plan';
import type { JsonSchema, SchemaSource } from '../core/rule/json-schema';
import { groupBy } from '../core/util/values';
import { merge } from './json-schema-keywords';

export interface Property {
  readonly path: readonly string[];
  readonly schema: JsonSchema;
  readonly isRequired: boolean;
}

/** Dotted attributes become the properties of an inner object. */
export function objectOf(properties: readonly Property[]): JsonSchema {
  const members = [...groupBy(properties, ({ path }) => path[0]!)].map(([name, group]) => {
    const own = group.filter(({ path }) => path.length === 1).map(({ schema }) => schema);
    const inner = group.filter(({ path }) => path.length > 1).map((item) => ({ ...item, path: item.path.slice(1) }));
    const type = inner.some(({ isRequired }) => isRequired) ? 'object' : ['object', 'null'];
    const schema = inner.length > 0 ? merge([...own, { ...objectOf(inner), type }]) : own[0];
    return { name, schema, isRequired: group.some(({ isRequired }) => isRequired) };
  });
  const required = members.filter(({ isRequired }) => isRequired).map(({ name }) => name);
  return {
    type: 'object',
    properties: Object.fromEntries(members.map(({ name, schema }) => [name, schema])),
    ...(required.length > 0 && { required }),
  };
}

/** The keywords of rules such as `filled`, where each of their attributes reaches them as it was sent. */
export function acrossAttributes({ steps }: Plan, isAsSent: (attribute: string) => boolean): JsonSchema[] {
  return steps.flatMap(({ validator, attributes }) => {
    const { when, isEmpty, skipOnEmpty, skipOnUnchanged } = validator.options;
    const names = attributes.map(({ name }) => name);
    if (when || isEmpty || skipOnEmpty || skipOnUnchanged || !names.every(isAsSent)) return [];
    const keywords = (validator as SchemaSource).toObjectSchema?.(names);
    return keywords ? [keywords] : [];
  });
}
