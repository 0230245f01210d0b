import { Attribute } from '../core/rule/attribute';
import type { RuleTarget } from '../core/rule/declarations';
import type { JsonSchema, JsonSchemaContext, SchemaSource } from '../core/rule/json-schema';
import { isLockedColumn } from '../core/load/keys';
import { Transforms } from '../core/load/transforms';
import { type ModelType, typeOf } from '../core/plan/model-type';
import type { Plan } from '../core/plan/plan';
import { shapeOf } from '../core/record/table-hooks';
import { remember } from '../core/util/values';
import { translateLabel } from '../messages/labels';
import { AttributeSchema, type Effect } from './json-schema-attribute';
import { type Dialect, DIALECTS, toOpenApi } from './json-schema-dialect';
import { isJson, pick, typesOf, withTypes } from './json-schema-keywords';
import { objectOf, type Property } from './json-schema-object';
import { patternOf } from './json-schema-pattern';

export interface JsonSchemaOptions {
  /** Default: that of a new record. */
  scenario?: string | undefined;
  /** Describes a change to a stored record: its scenario, and no primary key. */
  isStored?: boolean | undefined;
  dialect: Dialect;
  /** What `load()` and the rules take in, or what the model holds once they have passed. */
  io: 'input' | 'output';
}

/** The attribute that a rule is described for. */
interface Subject {
  readonly type: ModelType;
  readonly attribute: string;
  readonly isItem: boolean;
  readonly schemaOf: (attribute: string) => AttributeSchema;
}

/** Decimal and bigint columns load as text, and are sent as text to keep their digits. */
function withNumericText(schema: JsonSchema): JsonSchema {
  const types = typesOf(schema);
  const isNumber = types.includes('number') || types.includes('integer');
  return isNumber && !schema.enum ? withTypes(schema, [...new Set([...types, 'string'])]) : schema;
}

/** class-transformer's `@Transform` changes the input before any rule sees it. */
function isTransformed({ modelClass }: ModelType, attribute: string): boolean {
  return new Transforms(modelClass, {}, {}, attribute).hasFunctions;
}

class Builder {
  readonly definitions = new Map<string, JsonSchema>();
  private readonly underWay: Plan[] = [];
  private readonly names = new Map<Plan, string>();

  constructor(private readonly options: JsonSchemaOptions) {}

  /** A nested model is written in place, and referred to only from inside itself. */
  modelSchema(type: ModelType, scenario?: string): JsonSchema {
    const plan = type.plan(scenario, !this.options.isStored);
    if (this.underWay.includes(plan)) return this.reference(type, plan);
    this.underWay.push(plan);
    const schema = objectOf(this.propertiesOf(type, plan));
    this.underWay.pop();
    const name = this.names.get(plan);
    if (name !== undefined) this.definitions.set(name, schema);
    return schema;
  }

  private reference(type: ModelType, plan: Plan): JsonSchema {
    const { definitions } = DIALECTS[this.options.dialect];
    if (!definitions) return { type: 'object' };
    const newName = () => `${type.name.replace(/\W/g, '_')}${this.names.size || ''}`;
    const $ref = plan === this.underWay[0] ? '#' : `#/${definitions}/${remember(this.names, plan, newName)}`;
    return { type: 'object', allOf: [{ $ref }] };
  }

  private propertiesOf(type: ModelType, plan: Plan): Property[] {
    const { io, isStored } = this.options;
    const schemas = new Map<string, AttributeSchema>();
    const schemaOf = (attribute: string) => remember(schemas, attribute, () => new AttributeSchema(io));
    for (const attribute of plan.safe)
      if (isTransformed(type, attribute)) schemaOf(attribute).apply({ kind: 'rewrites' }, true);
    for (const { validator, attribute } of plan.steps) {
      this.describe(validator, { type, attribute: attribute.name, isItem: false, schemaOf });
    }
    const shape = shapeOf(type);
    // Input is loaded into a new model, whose initial values stand in for what is left out.
    const blank = type.modelClass ? new (type.modelClass as new () => object)() : {};
    return plan.safe.flatMap((name) => {
      const attribute = new Attribute(name);
      const column = shape?.columns.get(name);
      if (isLockedColumn(shape, name, !isStored) || /\.\d+(?:\.|$)/.test(name)) return [];
      const built = schemaOf(name).build();
      const schema = column?.kind === 'decimal' || column?.kind === 'bigint' ? withNumericText(built) : built;
      const isRequired = schemaOf(name).isRequired && (io === 'output' || (attribute.read(blank) ?? '') === '');
      return {
        path: attribute.path,
        schema: { title: translateLabel(type.labelOf(name), undefined), ...schema },
        isRequired,
      };
    });
  }

  private describe(validator: SchemaSource, subject: Subject): void {
    const { attribute, schemaOf } = subject;
    const { when, skipOnUnchanged, isEmpty, batch, skipOnEmpty = validator.skipsEmpty } = validator.options;
    const effects: [attribute: string, Effect][] = [];
    let isRequired = false;
    const context: JsonSchemaContext = {
      attribute,
      patternOf,
      rewrites: (name = attribute) => effects.push([name, { kind: 'rewrites' }]),
      trims: () => effects.push([attribute, { kind: 'trims' }]),
      fills: (value) => effects.push([attribute, { kind: 'fills', value }]),
      requires: () => (isRequired = true),
      itemsOf: (inner) => this.itemsOf(inner, subject, context),
      modelsOf: (target, maxItems) => this.modelsOf(target, maxItems, subject),
    };
    const keywords = validator.toJsonSchema?.(context) ?? {};
    const isCertain = !when && !skipOnUnchanged && !isEmpty && !batch;
    // A range of dates or bigints, say, has no spelling in JSON.
    const demand = () =>
      schemaOf(attribute).demand(
        pick(keywords, (name) => isJson(keywords[name])),
        skipOnEmpty,
        isRequired,
      );
    if (isCertain) demand();
    for (const [name, effect] of effects) schemaOf(name).apply(effect, isCertain && !skipOnEmpty);
    // A rule that rewrites its value, such as `url` with a default scheme, accepts what it wrote.
    if (isCertain && effects.length > 0 && this.options.io === 'output') demand();
  }

  private itemsOf(validator: SchemaSource, subject: Subject, outer: JsonSchemaContext): JsonSchema {
    const item = new AttributeSchema(this.options.io);
    const schemaOf = (name: string) => (name === subject.attribute ? item : subject.schemaOf(name));
    this.describe(validator, { ...subject, isItem: true, schemaOf });
    if (item.isFiltered) outer.rewrites();
    return item.build();
  }

  private modelsOf(given: RuleTarget | undefined, maxItems: number, { type, attribute, isItem }: Subject): JsonSchema {
    const shape = shapeOf(type);
    const relation = shape?.relations.get(attribute);
    const embedded = shape?.embeddeds.get(attribute);
    const typed = new Transforms(type.modelClass, {}, {}, attribute).classOf();
    const target = given ?? typed ?? relation?.target() ?? embedded?.();
    const one = target ? this.modelSchema(typeOf(target)) : { type: 'object' };
    const many = { type: 'array', items: one, maxItems: Number.isFinite(maxItems) ? maxItems : undefined };
    if (isItem || embedded || relation?.kind === 'to-one') return one;
    return relation ? many : { anyOf: [one, many] };
  }
}

/** The JSON Schema of a model's safe attributes in one scenario. What JSON Schema cannot say is left out. */
export function jsonSchemaOf(target: RuleTarget, options: JsonSchemaOptions): JsonSchema {
  const { scenario, dialect, io } = options;
  if (!Object.hasOwn(DIALECTS, dialect)) {
    throw new TypeError(`Unknown JSON Schema dialect "${dialect}". There are ${Object.keys(DIALECTS).join(', ')}.`);
  }
  if (io !== 'input' && io !== 'output') throw new TypeError('Option "io" is "input" or "output".');
  const type = typeOf(target);
  const builder = new Builder(options);
  const schema = { title: type.name, ...builder.modelSchema(type, scenario) };
  const { uri, definitions } = DIALECTS[dialect];
  const shared = definitions &&
    builder.definitions.size > 0 && { [definitions]: Object.fromEntries(builder.definitions) };
  // The copy drops what is undefined, and shares no list with a rule's options.
  return JSON.parse(JSON.stringify(uri ? { $schema: uri, ...schema, ...shared } : toOpenApi(schema))) as JsonSchema;
}
