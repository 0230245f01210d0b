import { Attribute } from '../core/rule/attribute';
import type { RuleTarget } from '../core/rule/declarations';
import type { JsonSchema } from '../core/rule/json-schema';
import { isLockedColumn } from '../core/load/keys';
import { changesStoredRecord, type UnknownKeys } from '../core/load/request-spec';
import { RequestType } from '../core/load/request-type';
import { type ModelType, typeOf } from '../core/plan/model-type';
import type { Plan } from '../core/plan/plan';
import { shapeOf } from '../core/record/table-hooks';
import { isObject, remember } from '../core/util/values';
import { translateLabel } from '../messages/labels';
import { withNumericText } from './json-schema-column';
import { type Dialect, DIALECTS, inDialect } from './json-schema-dialect';
import { isJson } from './json-schema-keywords';
import { acrossAttributes, objectOf, type Property } from './json-schema-object';
import { RuleDescriber } from './json-schema-rules';
import { allOptional } from './patch';

export interface JsonSchemaOptions {
  /** Default: that of a new record. */
  scenario?: string | undefined;
  /** Describes a change to a stored record: its scenario, and no primary key. */
  isStored?: boolean | undefined;
  /** `'refuse'` allows no other properties. */
  unknown?: UnknownKeys | undefined;
  /**
   * Describes a value as it is meant to be sent, for an API's manual. Filters hide no rule then, and blank text is not
   * listed among what an optional attribute takes.
   */
  isTypical?: boolean;
  dialect: Dialect;
  /** What `load()` and the rules take in, or what the model holds once they have passed. */
  io: 'input' | 'output';
}

class Builder {
  readonly definitions = new Map<string, JsonSchema>();
  private readonly underWay: Plan[] = [];
  private readonly names = new Map<Plan, string>();
  private readonly rules: RuleDescriber;

  constructor(private readonly options: JsonSchemaOptions) {
    this.rules = new RuleDescriber(options, (type) => this.modelSchema(type));
  }

  /** A nested model is written in place, and referred to only from inside itself. */
  modelSchema(type: ModelType, scenario?: string): JsonSchema {
    const plan = type.plan(scenario, !this.options.isStored);
    if (this.underWay.includes(plan)) return this.reference(type, plan);
    this.underWay.push(plan);
    const open = this.objectSchema(type, plan, scenario);
    this.underWay.pop();
    const schema = this.isClosed(type) ? { ...open, additionalProperties: false } : open;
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

  /** A nested entity stays open, since a row may carry the primary key that selects it. */
  private isClosed(type: ModelType): boolean {
    const own = type instanceof RequestType ? type.spec.unknown : undefined;
    return this.underWay.length === 0 && (this.options.unknown ?? own) === 'refuse';
  }

  private objectSchema(type: ModelType, plan: Plan, scenario: string | undefined): JsonSchema {
    const { io, isTypical = false } = this.options;
    const request = type instanceof RequestType ? type : undefined;
    const isStored = request ? changesStoredRecord(request.spec) : (this.options.isStored ?? false);
    const schemaOf = this.rules.describeAll(type, plan, !isStored);
    // Input is loaded into a new model, whose initial values stand in for what is left out.
    const modelClass = request?.requestClass ?? type.modelClass;
    const blank = modelClass ? new (modelClass as new () => object)() : {};
    const initialOf = (name: string) => new Attribute(name).read(blank) ?? '';
    const properties = plan.safe.flatMap((name): Property | [] => {
      const shape = request?.owns(name) ? undefined : shapeOf(type);
      if (isLockedColumn(shape, name, !isStored) || /\.\d+(?:\.|$)/.test(name)) return [];
      const built = withNumericText(schemaOf(name).build(), isTypical ? undefined : shape?.columns.get(name));
      const title = translateLabel(type.labelOf(name, request?.spec.scenario ?? scenario, !isStored), undefined);
      // Swagger UI and code generators take a title for the name of a type.
      const schema = isTypical ? built : { title, ...built };
      const path = name.split('.');
      if (request?.spec.partial && !request.owns(name)) return { path, schema: allOptional(schema), isRequired: false };
      const initial = initialOf(name);
      if (isTypical && initial !== '' && !isObject(initial) && isJson(initial)) schema.default ??= initial;
      return { path, schema, isRequired: schemaOf(name).isRequired && (io === 'output' || initial === '') };
    });
    const isAsSent = (name: string) =>
      properties.some(({ path }) => path[0] === name) && initialOf(name) === '' && !schemaOf(name).isReplaced;
    const allOf = isStored ? [] : acrossAttributes(plan, isAsSent);
    return { ...objectOf(properties), ...(allOf.length > 0 && { allOf }) };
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
  return JSON.parse(JSON.stringify(inDialect({ $schema: uri, ...schema, ...shared }, dialect))) as JsonSchema;
}
