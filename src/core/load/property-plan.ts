import type { ModelType } from '../plan/model-type';
import type { RelationShape, Shape } from '../record/shape';
import { shapeOf } from '../record/table-hooks';
import { Attribute } from '../rule/attribute';
import { itemRuleOf } from '../rule/inspect';
import { type AttributeAccess, type PropertyAccess, propertyAccessOf } from './access';
import { isLockedColumn } from './keys';
import { RequestType } from './request-type';
import { hasTransforms } from './transforms';
import { RecentMap } from '../util/recent-map';
import { type Expectation, expectationOf } from './value-type';

/** How one property is loaded, as far as that is the same for every input. */
export interface PropertyPlan {
  readonly name: string;
  /** Its place among the plan's properties. */
  readonly index: number;
  readonly attribute: Attribute;
  readonly access: PropertyAccess;
  readonly relation: RelationShape | undefined;
  /** What its column and rules expect. */
  readonly expected: Expectation;
  /** Whether input may also reach it under keys such as `address.city`. */
  readonly mayBeDotted: boolean;
  /** Input never sets a method or a generated column, whatever the rules say. */
  readonly isLocked: boolean;
  /** Whether it is a primary key, or stands for one. */
  readonly isKey: boolean;
  /** Whether text, a number or null needs nothing but conversion: no relation, nested model, file, list or transform. */
  readonly isScalar: boolean;
  /** Whether it is such a one, and text that is not blank needs no conversion either. */
  readonly takesText: boolean;
}

/** The properties that input may set on one class in one scenario. */
export interface LoadPlan {
  readonly type: ModelType;
  readonly shape: Shape | undefined;
  readonly properties: readonly PropertyPlan[];
  readonly byName: ReadonlyMap<string, PropertyPlan>;
  /** Whether a loaded foreign key could contradict a relation. */
  readonly loadsForeignKey: boolean;
}

function planProperty(type: ModelType, shape: Shape | undefined, access: PropertyAccess, index: number): PropertyPlan {
  const { name, validators } = access;
  const relation = shape?.relations.get(name);
  const expected = expectationOf(shape?.columns.get(name), validators);
  const mayBeDotted = access.inner.length > 0 || shape?.embeddeds.has(name) === true;
  const isNested = validators.some((validator) => (itemRuleOf(validator) ?? validator).alias === 'nested');
  const isSingle = expected.count === 'one' || expected.count === 'unknown';
  const isPlain = isSingle && expected.type !== 'file' && !expected.isLocalized;
  // A request class may have an `id` of its own, which names a record and sets none.
  const table = type instanceof RequestType && type.owns(name) ? undefined : shape;
  const isScalar = isPlain && !relation && !mayBeDotted && !isNested && !hasTransforms(type.modelClass, name);
  return {
    name,
    index,
    attribute: new Attribute(name),
    access,
    relation,
    expected,
    mayBeDotted,
    isLocked: type.method(name) !== undefined || isLockedColumn(table, name, true),
    isKey: isLockedColumn(table, name, false),
    isScalar,
    takesText: isScalar && expected.type === 'string',
  };
}

const plans = new RecentMap<readonly AttributeAccess[], LoadPlan>();

/** Compiled on first use, and again when a data source has learnt more about the table. */
export function loadPlanOf(type: ModelType, attributes: readonly AttributeAccess[]): LoadPlan {
  const shape = shapeOf(type);
  const known = plans.get(attributes);
  if (known?.type === type && known.shape === shape) return known;
  const properties = propertyAccessOf(attributes).map((access, index) => planProperty(type, shape, access, index));
  const byName = new Map(properties.map((property) => [property.name, property]));
  const relations = [...(shape?.relations.values() ?? [])];
  const loadsForeignKey = relations.some(({ foreignKeys }) => foreignKeys.some((name) => byName.has(name)));
  const plan = { type, shape, properties, byName, loadsForeignKey };
  plans.set(attributes, plan);
  return plan;
}
