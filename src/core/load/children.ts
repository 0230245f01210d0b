import type { RuleTarget } from '../rule/declarations';
import { RuleConfigError } from '../rule/errors';
import { itemRuleOf } from '../rule/inspect';
import { classOf, isNewRecord, typeOfModel } from '../record/classify';
import { type ModelType, typeOf } from '../plan/model-type';
import { peekState, stateOf } from '../record/state';
import type { ValidatorLike } from '../rule/validator-like';
import { type Bag, isList, isObject, isPlainObject, remember, toList } from '../util/values';
import { singleOf } from './conversion';
import { type AttributeAccess, attributeAccessOf } from './access';
import { shapeOf } from '../record/table-hooks';
import { Key, primaryKeysOf } from './keys';
import { isReference } from './references';
import type { PropertyInput } from './property-input';
import { RequestType } from './request-type';

/** Assigned in place of wrongly shaped data in a relation. `nested` reports it, and a cascade finds no row in it. */
const MISSHAPEN = false;

export function nestedRuleOf(validators: readonly ValidatorLike[]): ValidatorLike | undefined {
  return validators.map((validator) => itemRuleOf(validator) ?? validator).find(({ alias }) => alias === 'nested');
}

/** `true` for a list of models and `false` for one, if the rules say which. */
export function declaresMany(validators: readonly ValidatorLike[]): boolean | undefined {
  if (validators.some((rule) => itemRuleOf(rule) ?? rule.valueType === 'list')) return true;
  return (nestedRuleOf(validators)?.options as { many?: boolean } | undefined)?.many;
}

export function instantiate(target: RuleTarget): object {
  const type = typeOf(target);
  const modelClass = type instanceof RequestType ? type.requestClass : type.modelClass;
  if (modelClass) return new (modelClass as new () => object)();
  const model = {};
  stateOf(model).target = target;
  return model;
}

function isRecord(value: unknown): value is Bag {
  return isObject(value) && !isList(value) && Object.prototype.toString.call(value) === '[object Object]';
}

/**
 * Loads a relation or an embedded object. It matches each row of the input to an existing child or makes a new one, and
 * fills that child by its own safe attributes.
 */
export class Children {
  private readonly loaded: object[];
  private readonly embeddedTarget: RuleTarget | undefined;
  private readonly declaredTarget: RuleTarget | undefined;
  /** The parts of a child's primary key that come from its parent. */
  private readonly inheritedKeys: readonly string[];
  private readonly key: Key;
  private readonly byKey: Map<string | undefined, object>;
  private readonly isKeyGuarded = new Map<readonly AttributeAccess[], boolean>();

  constructor(private readonly property: PropertyInput) {
    const { holder, access, relation, current, transforms } = property;
    const options = nestedRuleOf(access.validators)?.options as { type?: () => RuleTarget } | undefined;
    this.loaded = toList(current).filter((child): child is Bag => isRecord(child) && !isReference(child));
    this.embeddedTarget = shapeOf(holder.type)?.embeddeds.get(access.name)?.();
    const instance = this.loaded.find((child) => !isPlainObject(child));
    this.declaredTarget =
      options?.type?.() ??
      transforms.classOf() ??
      relation?.target() ??
      this.embeddedTarget ??
      (instance && classOf(instance));
    const type = this.declaredTarget && !this.embeddedTarget ? typeOf(this.declaredTarget) : undefined;
    const keys = primaryKeysOf(type);
    const fromParent = (this.backLink && shapeOf(type)?.relations.get(this.backLink)?.foreignKeys) || [];
    this.inheritedKeys = keys.filter((name) => fromParent.includes(name));
    this.key = new Key(keys.filter((name) => !fromParent.includes(name)));
    this.byKey = this.key.index(this.loaded);
  }

  /** A row's primary key selects the child, and its discriminator selects the class. */
  private readonly excuses = (name: string) =>
    this.key.has(name) || this.inheritedKeys.includes(name) || name === this.property.transforms.discriminator;

  private get backLink(): string | undefined {
    return this.property.relation?.inverse;
  }

  valueOf(value: unknown): unknown {
    const { loading, place, relation, current, access } = this.property;
    if (value === null) return null;
    const rows = loading.bounds.rows(value, place);
    const isMany = relation
      ? relation.kind !== 'to-one'
      : (declaresMany(access.validators) ?? (isList(current) || (!this.embeddedTarget && rows !== undefined)));
    if (!isMany) return singleOf(value) === '' ? null : this.one(value);
    if (value === '') return [];
    if (!rows) return this.misshapen(value);
    const taken = new Set<object>();
    const children: unknown[] = [];
    for (const [index, item] of rows[0]?.[1] === '' ? rows.slice(1) : rows) {
      if (!isRecord(item)) {
        children.push(this.misshapen(item));
        continue;
      }
      const selected = this.byKey.get(this.key.of(item)) ?? this.unsavedAt(index);
      // A row that is sent twice counts once.
      if (selected && taken.has(selected)) continue;
      if (selected) taken.add(selected);
      children.push(this.fill(selected, item, children.length));
    }
    return children;
  }

  private one(item: unknown): unknown {
    if (!isRecord(item)) return this.misshapen(item);
    const [child] = this.loaded;
    const wanted = this.key.of(item);
    const isOther = wanted !== undefined && child !== undefined && wanted !== (this.key.of(child) ?? wanted);
    return this.fill(isOther ? undefined : child, item);
  }

  /**
   * Under a new parent, rows without a key are matched by position, which keeps what the application has set on them.
   */
  private unsavedAt(index: string): object | undefined {
    const { holder, current } = this.property;
    const child = holder.isNew && isList(current) ? current[Number(index)] : undefined;
    return isRecord(child) && this.key.of(child) === undefined && !peekState(child)?.stored ? child : undefined;
  }

  private misshapen(value: unknown): unknown {
    const { relation, loading, place } = this.property;
    return relation ? MISSHAPEN : loading.bounds.copy(value, place);
  }

  private create(item: Bag): object {
    const { transforms, holder, access } = this.property;
    const target = transforms.classOf(item) ?? this.declaredTarget;
    if (target) return instantiate(target);
    const location = { className: holder.type.name, attribute: access.name, rule: 'nested' };
    throw new RuleConfigError('load() cannot tell the class of the nested model. Give it "type".', location);
  }

  private fill(selected: object | undefined, item: Bag, index?: number): object {
    const { loading, holder, place, access } = this.property;
    const { depth } = loading.bounds.enter(place);
    const model = selected ?? this.create(item);
    const type = typeOfModel(model, this.property.transforms.classOf(item) ?? this.declaredTarget);
    const isNew = this.embeddedTarget ? holder.isNew : isNewRecord(model, type);
    const own = this.accessToAll(type, item) ?? attributeAccessOf(type.plan(peekState(model)?.scenario, isNew));
    const attributes = access.inner.length > 0 ? [...own, ...access.inner] : own;
    const takesKey = this.embeddedTarget ? holder.takesKey : this.mayTakeKey(model, type, attributes);
    const path = index === undefined ? place.path : [...place.path, index];
    const { backLink, excuses } = this;
    loading.fill({ model, type, attributes, path, depth, isNew, takesKey, backLink, excuses }, item);
    return model;
  }

  /** A class without rules is just a value, and is safe as a whole, unless `nested` or dotted names say otherwise. */
  private accessToAll(type: ModelType, item: Bag): AttributeAccess[] | undefined {
    const { validators, inner } = this.property.access;
    if (type.rules.length > 0 || nestedRuleOf(validators) || inner.some(({ isSafe }) => isSafe)) return undefined;
    const shape = shapeOf(type);
    const names = shape ? [...shape.columns.keys(), ...shape.embeddeds.keys()] : Object.keys(item);
    return names.map((name) => ({ path: [name], isSafe: true, validators: [] }));
  }

  /**
   * A cascade overwrites whichever row has the child's key. So a new child takes one only if its parent's key is part
   * of it, or if `unique` refuses a key that is taken.
   */
  private mayTakeKey(model: object, type: ModelType, attributes: readonly AttributeAccess[]): boolean {
    if (!isNewRecord(model, type) || this.key.of(model) !== undefined) return false;
    if (this.inheritedKeys.length > 0 && this.property.relation?.isHeldByTarget) return true;
    const parts = this.key.parts.map(({ name }) => name);
    return remember(this.isKeyGuarded, attributes, () =>
      attributes.some(({ path, validators }) => validators.some((rule) => guardsKey(rule, path.join('.'), parts))),
    );
  }
}

function guardsKey(rule: ValidatorLike, attribute: string, parts: readonly string[]): boolean {
  const { targetAttribute = attribute, targetClass, filter, when } = rule.options as Bag;
  const isPlain = rule.alias === 'unique' && !targetClass && !filter && !when;
  return isPlain && toList(targetAttribute).every((name) => parts.includes(name as string));
}
