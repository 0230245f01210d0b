import { Attribute } from '../rule/attribute';
import { looselyEqual } from '../util/equality';
import type { RelationShape, Shape } from '../record/shape';
import { type Bag, isObject, isPlainObject } from '../util/values';
import { assign } from '../util/assign';
import type { Bounds } from './bounds';
import { convertText } from './conversion';
import { ownValue, valueWithin } from './input';
import { linkKeyOf } from './references';
import type { Holder, Loading } from './property-input';
import { type LoadPlan, loadPlanOf, type PropertyPlan } from './property-plan';
import type { UnknownKeys } from './request-spec';
import { RequestType } from './request-type';
import { Transforms } from './transforms';
import { valueFor } from './values';

/** What is to be assigned to one model: a value for each name. */
export interface Assignments {
  readonly model: object;
  readonly names: string[];
  readonly values: unknown[];
}

function currentOf(model: object, attribute: Attribute, relation: RelationShape | undefined): unknown {
  // TypeORM keeps what a lazy relation has loaded here, and reading the property itself would start a query.
  return relation?.isLazy ? (model as Bag)[`__${attribute.name}__`] : attribute.read(model);
}

/** Whether input may not set the property of this record: a method, a key, or the link to the parent. */
function isLocked({ takesKey, backLink }: Holder, shape: Shape | undefined, property: PropertyPlan): boolean {
  if (property.isLocked || (property.isKey && !takesKey)) return true;
  if (!shape || !backLink) return false;
  return property.name === backLink || shape.relations.get(backLink)?.foreignKeys.includes(property.name) === true;
}

/** Whether the value is assigned as it is, as most in a JSON body are. */
function isReady({ isScalar, takesText }: PropertyPlan, given: unknown): boolean {
  if (typeof given === 'string') return takesText && given.length > 0;
  return isScalar && (typeof given === 'number' || typeof given === 'boolean');
}

/** The input's values in the order of the plan. Walking its keys is much faster than asking it for each name. */
function listedValues(input: Bag, { properties, byName }: LoadPlan): unknown[] {
  const values = new Array<unknown>(properties.length);
  let next = 0;
  for (const key in input) {
    // Keys tend to come in the order of the class.
    const property = next < properties.length && properties[next]!.name === key ? properties[next] : byName.get(key);
    if (!property) continue;
    next = property.index + 1;
    // V8 spares this test inside `for…in`, but not `Object.hasOwn`.
    if (!property.mayBeDotted && Object.prototype.hasOwnProperty.call(input, key)) values[property.index] = input[key];
  }
  return values;
}

/** TypeORM writes a relation in preference to its foreign key, so one that contradicts a loaded key has to go. */
function dropContradictedRelations({ model, names, values }: Assignments, shape: Shape, input: Bag): void {
  for (const [name, relation] of shape.relations) {
    if (!relation.foreignKeys.some((property) => names.includes(property))) continue;
    const isLoaded = names.includes(name);
    const related = isLoaded ? values[names.indexOf(name)] : currentOf(model, new Attribute(name), relation);
    const given = ownValue(input, name);
    // A related instance can only come from the application, so it wins. So does a related record over a blank key.
    const isOverruling = isLoaded && isObject(given) && !isPlainObject(given);
    const { parts } = linkKeyOf(relation);
    const contradicts = relation.foreignKeys.some((property, index) => {
      const key = values[names.indexOf(property)];
      if (key === undefined || (key === null && isLoaded)) return false;
      return !looselyEqual(key, isObject(related) ? parts[index]?.read(related) : null);
    });
    if (related === undefined || !contradicts || isOverruling) continue;
    if (!isLoaded) names.push(name);
    values[names.indexOf(name)] = undefined;
  }
}

/**
 * Carries out one `load()`. `fill()` walks the input and only notes what to assign, and `commit()` assigns it. So input
 * that is refused halfway changes no model.
 */
export class Loader implements Loading {
  /** Children come before their parent. */
  assignments: Assignments[] = [];

  constructor(
    readonly bounds: Bounds,
    readonly isFlat: boolean,
    readonly isForm: boolean,
    private readonly unknown: UnknownKeys | undefined,
  ) {}

  refusesUnknown({ type, depth }: Holder): boolean {
    const own = type instanceof RequestType ? type.spec.unknown : undefined;
    // The call's option is explicit about the class at the top, and only a default for a request class inside it.
    return (depth === 0 ? (this.unknown ?? own) : (own ?? this.unknown)) === 'refuse';
  }

  fill(holder: Holder, input: Bag): boolean {
    const plan = loadPlanOf(holder.type, holder.attributes);
    // What is to be assigned takes the place of what was given, since a list that grows costs much more.
    const values = listedValues(input, plan);
    const names = new Array<string>(values.length);
    let count = 0;
    let isNamed = false;
    if (this.refusesUnknown(holder)) this.noteUnknownKeys(holder, plan, input);
    for (const property of plan.properties) {
      const { name } = property;
      const given = values[property.index] ?? (property.mayBeDotted ? valueWithin : ownValue)(input, name);
      if (given === undefined || isLocked(holder, plan.shape, property)) continue;
      const value = isReady(property, given) ? given : this.valueOf(holder, property, input, given);
      isNamed ||= property.access.isSafe || value !== undefined;
      if (value === undefined) continue;
      names[count] = name;
      values[count] = value;
      count += 1;
    }
    if (count < names.length) names.length = values.length = count;
    const loaded: Assignments = { model: holder.model, names, values };
    if (plan.loadsForeignKey) dropContradictedRelations(loaded, plan.shape!, input);
    if (loaded.names.length === 0) return isNamed;
    // A first push would reserve room for seventeen, and most input is for one model.
    if (this.assignments.length === 0) this.assignments = [loaded];
    else this.assignments.push(loaded);
    return isNamed;
  }

  commit(): void {
    this.bounds.refuseUnknownKeys();
    for (const { model, names, values } of this.assignments) {
      for (let index = 0; index < names.length; index += 1) assign(model, names[index]!, values[index]);
    }
  }

  private valueOf(holder: Holder, property: PropertyPlan, input: Bag, given: unknown): unknown {
    const { name, access, relation, expected } = property;
    // Blank text may stand for an emptied list, which only the present value can tell.
    if (property.isScalar && !isObject(given) && (given !== '' || expected.count === 'one')) {
      return typeof given === 'string' ? convertText(given, expected) : given;
    }
    const { model, type } = holder;
    const place = { type, attribute: name, path: [...holder.path, name], depth: holder.depth };
    const transforms = new Transforms(type.modelClass, model, input, name);
    const current = currentOf(model, property.attribute, relation);
    return valueFor({ loading: this, holder, access, expected, place, transforms, relation, current }, given);
  }

  private noteUnknownKeys(holder: Holder, { byName, shape }: LoadPlan, input: Bag): void {
    for (const key of Object.keys(input)) {
      if (input[key] === undefined || holder.excuses?.(key)) continue;
      const property = byName.get(key) ?? byName.get(key.split('.', 1)[0]!);
      const isSafe = property && (property.name === key || property.mayBeDotted) && !isLocked(holder, shape, property);
      if (!isSafe) this.bounds.noteUnknownKey(holder.type, key, [...holder.path, key]);
    }
  }
}
