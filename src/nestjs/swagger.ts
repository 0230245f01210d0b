import { requestSpecOf } from '../core/load/request-spec';
import { typeOf } from '../core/plan/model-type';
import { declarationListeners, type ModelClass, nameOfTarget, type RuleTarget } from '../core/rule/declarations';
import type { JsonSchema } from '../core/rule/json-schema';
import { type Bag, remember, toList } from '../core/util/values';
import { jsonSchemaOf } from '../schema/json-schema';
import { nestedTargetOf } from '../schema/nested-target';

// @nestjs/swagger is never imported. It asks each class for this static method, which its compiler plugin would write,
// and takes the answer as one `@ApiProperty()` per key.
const FACTORY = '_OPENAPI_METADATA_FACTORY';

type Properties = Record<string, Bag>;
type Documented = { [FACTORY]?: () => Properties };

const documented = new WeakSet<object>();
const components = new WeakMap<RuleTarget, ModelClass>();

/** The class under which a nested model is listed. An entity gets a name of its own, since replies may use the plain one. */
function componentOf(target: RuleTarget): ModelClass {
  if (requestSpecOf(target)) return target as ModelClass;
  return remember(components, target, () => {
    const component = Object.defineProperty(class {}, 'name', { value: `${nameOfTarget(target)}Input` });
    describeToSwagger(component, target);
    return component;
  });
}

function isDeclaredAsList(target: RuleTarget, property: string): boolean {
  const { getMetadata } = Reflect as { getMetadata?: (key: string, target: unknown, property: string) => unknown };
  const owners = [target, requestSpecOf(target)?.source].filter((owner) => typeof owner === 'function');
  return owners.some((owner) => getMetadata?.('design:type', owner.prototype, property) === Array);
}

function nestedProperty(nested: RuleTarget, isMany: boolean, schema: JsonSchema): Bag {
  const component = componentOf(nested);
  const { nullable, minItems, maxItems } = schema;
  // Swagger knows a lazy type by the function's name.
  return isMany ? { type: () => [component], nullable, minItems, maxItems } : { type: () => component, nullable };
}

/** Swagger demands a `type`, and drops it again beside `allOf`, `anyOf` and `oneOf`. */
function plainProperty(schema: JsonSchema): Bag {
  const isCombined = ['allOf', 'anyOf', 'oneOf'].some((keyword) => keyword in schema);
  if (schema.type !== undefined && !isCombined) return schema;
  const { type, nullable, items, allOf, ...keywords } = schema;
  const typed = type === undefined ? {} : { type, nullable, items };
  return { ...keywords, type: Object, allOf: [typed, ...toList(allOf)] };
}

function propertiesOf(target: RuleTarget): Properties {
  const type = typeOf(target);
  const schema = jsonSchemaOf(target, { dialect: 'openapi-3.0', io: 'input', isTypical: true });
  const entries = Object.entries(schema.properties as Record<string, JsonSchema>).map(([name, keywords]) => {
    const nested = nestedTargetOf(type, type.plan(undefined, true), name);
    const property = nested?.target
      ? nestedProperty(nested.target, nested.isMany ?? isDeclaredAsList(target, name), keywords)
      : plainProperty(keywords);
    const isRequired = toList(schema.required).includes(name);
    // An inner object lists its own required properties under the same keyword.
    return [
      name,
      property.required ? { ...property, selfRequired: isRequired } : { ...property, required: isRequired },
    ];
  });
  return Object.fromEntries(entries) as Properties;
}

/** Swagger fills in from a parent class what the child leaves unsaid, so a child must deny `nullable` in words. */
function overParent(properties: Properties, documentedClass: object): Properties {
  const inherited = (Object.getPrototypeOf(documentedClass) as Documented)[FACTORY]?.() ?? {};
  for (const [name, property] of Object.entries(properties)) if (inherited[name]?.nullable) property.nullable ??= false;
  return properties;
}

/** Makes `@nestjs/swagger` show `documentedClass` with the attributes and rules of `target`. */
export function describeToSwagger(documentedClass: ModelClass, target: RuleTarget = documentedClass): void {
  if (documented.has(documentedClass)) return;
  documented.add(documentedClass);
  const plugins = Object.hasOwn(documentedClass, FACTORY) ? (documentedClass as Documented)[FACTORY] : undefined;
  const factory = () => {
    const properties = overParent(propertiesOf(target), documentedClass);
    // The compiler plugin knows the comments, and the type of a property whose rules name none.
    for (const [name, known] of Object.entries(plugins?.call(documentedClass) ?? {})) {
      const own = properties[name];
      if (own) properties[name] = own.type === Object ? { ...known, required: own.required } : { ...known, ...own };
    }
    return properties;
  };
  Object.defineProperty(documentedClass, FACTORY, { value: factory, configurable: true, writable: true });
}

// Swagger calls the method on the class that owns it, so a subclass that adds rules needs its own.
declarationListeners.push((target) => {
  if (requestSpecOf(target)) describeToSwagger(target as ModelClass);
});
