import { RequestType } from '../core/load/request-type';
import { Transforms } from '../core/load/transforms';
import { type ModelType, typeOf } from '../core/plan/model-type';
import type { Plan } from '../core/plan/plan';
import { environment } from '../core/record/table-hooks';
import type { RuleTarget } from '../core/rule/declarations';
import type { JsonSchema, JsonSchemaContext, SchemaSource } from '../core/rule/json-schema';
import { remember } from '../core/util/values';
import { AttributeSchema, type Effect } from './json-schema-attribute';
import { columnAt, columnKeywords, referenceKeywords } from './json-schema-column';
import { isJson, pick } from './json-schema-keywords';
import { patternOf } from './json-schema-pattern';
import { nestedTargetOf } from './nested-target';

/** The attribute that a rule is described for. */
interface Subject {
  readonly type: ModelType;
  readonly plan: Plan;
  readonly attribute: string;
  readonly isInferred?: boolean;
  readonly isItem: boolean;
  readonly schemaOf: (attribute: string) => AttributeSchema;
}

/** class-transformer's `@Transform` changes the input before any rule sees it. */
function isTransformed({ modelClass }: ModelType, attribute: string): boolean {
  return new Transforms(modelClass, {}, {}, attribute).hasFunctions;
}

/** The range of a 64-bit column is of no use to a reader, and JSON would round it. */
const isVast = (bound: unknown) => typeof bound === 'number' && Math.abs(bound) > Number.MAX_SAFE_INTEGER;

/** Asks each rule of a model for its keywords, and gathers them by attribute. */
export class RuleDescriber {
  constructor(
    private readonly options: { readonly io: 'input' | 'output'; readonly isTypical?: boolean },
    private readonly nestedSchemaOf: (type: ModelType) => JsonSchema,
  ) {}

  /** Gathers what the rules demand of each attribute, then what its column holds, then what inference adds. */
  describeAll(type: ModelType, plan: Plan, isNew: boolean): Subject['schemaOf'] {
    const { io, isTypical = false } = this.options;
    const schemas = new Map<string, AttributeSchema>();
    const schemaOf = (attribute: string) => remember(schemas, attribute, () => new AttributeSchema(io, isTypical));
    for (const attribute of plan.safe)
      if (isTransformed(type, attribute)) schemaOf(attribute).apply({ kind: 'rewrites' }, true);
    for (const { validator, attribute } of plan.steps) {
      this.describe(validator, { type, plan, attribute: attribute.name, isItem: false, schemaOf });
    }
    const stored = plan.safe.filter((name) => !(type instanceof RequestType && type.owns(name)));
    for (const attribute of stored.filter((name) => !schemaOf(name).isTyped)) {
      const reference = isTypical && referenceKeywords(type, attribute);
      const keywords = reference || columnKeywords(columnAt(type, attribute), isTypical);
      if (keywords) schemaOf(attribute).demand(keywords, true, false);
    }
    // Inferred rules run after afterValidate, which may fill what is missing.
    const mayBeFilled = type.listeners.afterValidate.length > 0;
    for (const { validator, attributes } of environment.tables?.inferredRules(type, plan, isNew) ?? []) {
      const attribute = attributes[0]!;
      if (!stored.includes(attribute) || (validator.alias === 'required' && mayBeFilled)) continue;
      if (validator.alias === 'required' && validator.options.skipOnEmpty) schemaOf(attribute).refuseNull();
      else this.describe(validator, { type, plan, attribute, isItem: false, isInferred: true, schemaOf });
    }
    return schemaOf;
  }

  private describe(validator: SchemaSource, subject: Subject): void {
    const { attribute, schemaOf } = subject;
    const { when, skipOnUnchanged, isEmpty, batch, skipOnEmpty = validator.skipsEmpty } = validator.options;
    const effects: [attribute: string, Effect][] = [];
    let isRequired = false;
    const context: JsonSchemaContext = {
      attribute,
      io: this.options.io,
      patternOf,
      rewrites: (name = attribute) => effects.push([name, { kind: 'rewrites' }]),
      trims: () => effects.push([attribute, { kind: 'trims' }]),
      fills: (value) => effects.push([attribute, { kind: 'fills', value }]),
      requires: () => (isRequired = true),
      itemsOf: (inner) => this.itemsOf(inner, subject, context),
      modelsOf: (target, maxItems) => this.modelsOf(target, maxItems, subject),
    };
    const keywords = validator.toJsonSchema?.(context) ?? {};
    // An inferred rule has `isEmpty` only to pass over values of another type.
    const isCertain = !when && !skipOnUnchanged && (!isEmpty || subject.isInferred === true) && !batch;
    // A range of dates or bigints, say, has no spelling in JSON.
    const demand = () =>
      schemaOf(attribute).demand(
        pick(keywords, (name) => isJson(keywords[name]) && !(subject.isInferred && isVast(keywords[name]))),
        skipOnEmpty,
        isRequired,
        validator.checksEmptyList === true && !validator.options.skipOnEmpty,
      );
    if (isCertain) demand();
    for (const [name, effect] of effects) schemaOf(name).apply(effect, isCertain && !skipOnEmpty);
    // A rule that rewrites its value, such as `url` with a default scheme, accepts what it wrote.
    if (isCertain && effects.length > 0 && this.options.io === 'output') demand();
  }

  private itemsOf(validator: SchemaSource, subject: Subject, outer: JsonSchemaContext): JsonSchema {
    const item = new AttributeSchema(this.options.io, this.options.isTypical);
    const schemaOf = (name: string) => (name === subject.attribute ? item : subject.schemaOf(name));
    this.describe(validator, { ...subject, isItem: true, schemaOf });
    if (item.isFiltered) outer.rewrites();
    return item.build();
  }

  private modelsOf(given: RuleTarget | undefined, maxItems: number, subject: Subject): JsonSchema {
    const nested = nestedTargetOf(subject.type, subject.plan, subject.attribute);
    const target = given ?? nested?.target;
    const one = target ? this.nestedSchemaOf(typeOf(target)) : { type: 'object' };
    const many = { type: 'array', items: one, maxItems: Number.isFinite(maxItems) ? maxItems : undefined };
    if (subject.isItem || nested?.isMany === false) return one;
    return nested?.isMany ? many : { anyOf: [one, many] };
  }
}
