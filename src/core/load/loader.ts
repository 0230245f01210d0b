import { Attribute } from '../rule/attribute';
import { looselyEqual } from '../util/equality';
import type { RelationShape, Shape } from '../record/shape';
import { type Bag, isObject, isPlainObject } from '../util/values';
import type { Bounds } from './bounds';
import { propertyAccessOf } from './access';
import { ownValue, valueWithin } from './input';
import { shapeOf } from '../record/table-hooks';
import { isLockedColumn } from './keys';
import { linkKeyOf } from './references';
import type { Holder, Loading } from './property-input';
import { Transforms } from './transforms';
import { valueFor } from './values';

export type Assignment = readonly [model: object, property: string, value: unknown];

function currentOf(model: object, name: string, relation: RelationShape | undefined): unknown {
  // TypeORM keeps what a lazy relation has loaded here, and reading the property itself would start a query.
  return relation?.isLazy ? (model as Bag)[`__${name}__`] : new Attribute(name).read(model);
}

/** Whether input may never set the property, whatever the rules say: a method, a key, or the link to the parent. */
function isLocked({ type, takesKey, backLink }: Holder, shape: Shape | undefined, name: string): boolean {
  if (type.method(name)) return true;
  if (!shape) return false;
  if (backLink && (name === backLink || shape.relations.get(backLink)?.foreignKeys.includes(name))) return true;
  return isLockedColumn(shape, name, takesKey);
}

/** TypeORM writes a relation in preference to its foreign key, so one that contradicts a loaded key has to go. */
function dropContradictedRelations(model: object, shape: Shape, input: Bag, values: Map<string, unknown>): void {
  for (const [name, relation] of shape.relations) {
    if (!relation.foreignKeys.some((property) => values.has(property))) continue;
    const related = values.has(name) ? values.get(name) : currentOf(model, name, relation);
    const given = ownValue(input, name);
    // A related instance can only come from the application, so it wins. So does a related record over a blank key.
    const isOverruling = values.has(name) && isObject(given) && !isPlainObject(given);
    const { parts } = linkKeyOf(relation);
    const contradicts = relation.foreignKeys.some((property, index) => {
      const key = values.get(property);
      if (key === undefined || (key === null && values.has(name))) return false;
      return !looselyEqual(key, isObject(related) ? parts[index]?.read(related) : null);
    });
    if (related !== undefined && contradicts && !isOverruling) values.set(name, undefined);
  }
}

/**
 * Carries out one `load()`. `fill()` walks the input and only notes what to assign, and `commit()` assigns it. So input
 * that is refused halfway changes no model.
 */
export class Loader implements Loading {
  readonly assignments: Assignment[] = [];

  constructor(
    readonly bounds: Bounds,
    readonly isFlat: boolean,
    readonly isForm: boolean,
  ) {}

  fill(holder: Holder, input: Bag): boolean {
    const { model, type } = holder;
    const shape = shapeOf(type);
    const values = new Map<string, unknown>();
    let isNamed = false;
    for (const access of propertyAccessOf(holder.attributes)) {
      const { name } = access;
      const mayBeDotted = access.inner.length > 0 || shape?.embeddeds.has(name);
      const given = mayBeDotted ? valueWithin(input, name) : ownValue(input, name);
      if (given === undefined || isLocked(holder, shape, name)) continue;
      const relation = shape?.relations.get(name);
      const place = { type, attribute: name, path: [...holder.path, name], depth: holder.depth };
      const transforms = new Transforms(type.modelClass, model, input, name);
      const current = currentOf(model, name, relation);
      const value = valueFor({ loading: this, holder, access, place, transforms, relation, current }, given);
      isNamed ||= access.isSafe || value !== undefined;
      if (value !== undefined) values.set(name, value);
    }
    if (shape) dropContradictedRelations(model, shape, input, values);
    for (const [name, value] of values) this.assignments.push([model, name, value]);
    return isNamed;
  }

  commit(): void {
    // Reflect.set leaves a getter alone where an assignment would throw.
    for (const [model, property, value] of this.assignments) Reflect.set(model, property, value);
  }
}
