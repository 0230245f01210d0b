import { Attribute } from '../rule/attribute';
import { typeOfModel } from '../record/classify';
import { ModelType, typeOf } from '../plan/model-type';
import { type Bag, isList, isObject, isPlainObject } from '../util/values';
import { Children, instantiate, nestedRuleOf } from './children';
import { convert, singleOf, tidy } from './conversion';
import { isRepeated } from './form-data';
import { shapeOf } from '../record/table-hooks';
import { primaryKeysOf } from './keys';
import { linkKeyOf, referencesOf } from './references';
import type { Slot } from './slot';
import { type Expectation, expectationOf } from './value-type';

/** Fills what dotted names reach inside `model`. */
function fillInside({ loading, holder, permit, place }: Slot, model: object, type: ModelType, input: Bag): boolean {
  const { path, depth } = loading.bounds.enter(place);
  return loading.fill({ ...holder, model, type, grants: permit.inner, path, depth, backLink: undefined }, input);
}

function partsOf(slot: Slot, value: unknown): unknown {
  const { holder, permit, current, transforms } = slot;
  if (!isObject(value)) return undefined;
  const target = shapeOf(holder.type)?.embeddeds.get(permit.name)?.() ?? transforms.classOf();
  const model = isObject(current) ? current : target ? instantiate(target) : {};
  return fillInside(slot, model, typeOfModel(model, target), value) ? model : undefined;
}

/** Puts back what `!settings.admin` bars within a value that is safe as a whole. */
function keepUnsafeParts({ permit, current }: Slot, value: Bag): void {
  for (const { path } of permit.inner.filter(({ isSafe }) => !isSafe)) {
    const part = new Attribute(path.join('.'));
    delete value[part.name];
    const kept = isObject(current) ? part.read(current) : undefined;
    if (kept !== undefined || part.read(value) !== undefined) part.write(value, kept);
  }
}

/** Where neither column nor rule tells a list from a single value, the present value or the field's name may. */
function expectationFor({ loading, holder, permit, transforms, current }: Slot, given: unknown): Expectation {
  const column = shapeOf(holder.type)?.columns.get(permit.name);
  const expected = transforms.refine(expectationOf(column, permit.validators));
  if (expected.count !== 'unknown' || column) return expected;
  if (isList(current)) return { ...expected, count: 'either' };
  const isSingle = isRepeated(given) || typeof current === 'boolean' || typeof current === 'string';
  if (isSingle) return { ...expected, count: 'one' };
  // A body parser has dropped the brackets, so only the hidden field is left to tell a checkbox from a list.
  if (!loading.isForm || loading.isFlat || !isList(given) || given.length < 2) return expected;
  if (given[0] === '') return { ...expected, count: 'either' };
  return singleOf(given) === given ? expected : { ...expected, count: 'one' };
}

function plainValueOf(slot: Slot, given: unknown): unknown {
  const { loading, permit, place, transforms } = slot;
  const expected = expectationFor(slot, given);
  const tidied = tidy(loading.bounds.copy(given, place), expected);
  if (tidied === undefined) return undefined;
  const transformed = transforms.apply(transforms.cast(tidied, expected));
  if (transformed === undefined) return undefined;
  const value = convert(transformed, expected, loading.isFlat);
  if (permit.inner.length === 0 || !isPlainObject(value)) return value;
  keepUnsafeParts(slot, value);
  fillInside(slot, value, new ModelType(permit.name, []), value);
  return value;
}

function relatedValueOf(slot: Slot, given: unknown): unknown {
  const { permit, relation, transforms } = slot;
  if (permit.isSafe && nestedRuleOf(permit.validators)) return new Children(slot).valueOf(transforms.apply(given));
  // Of the dotted names into a relation, only that of its key opens anything.
  const isOpen = (name: string) => permit.inner.some(({ path, isSafe }) => isSafe && path.join('.') === name);
  const takesKeys = permit.isSafe || linkKeyOf(relation!).parts.every(({ name }) => isOpen(name));
  return takesKeys ? referencesOf(slot, transforms.apply(given)) : undefined;
}

/** What the property is to hold, or nothing if it stays as it is. */
export function valueFor(slot: Slot, given: unknown): unknown {
  const { holder, permit, transforms } = slot;
  if (slot.relation) return relatedValueOf(slot, given);
  if (!permit.isSafe) return partsOf(slot, given);
  const embedded = shapeOf(holder.type)?.embeddeds.get(permit.name)?.();
  const holdsKey = embedded && !holder.takesKey && primaryKeysOf(typeOf(embedded)).length > 0;
  // Anything but an object would wipe the parts that input must not reach.
  if ((!isObject(given) || isList(given)) && (holdsKey || permit.inner.some(({ isSafe }) => !isSafe))) return undefined;
  const isModel = nestedRuleOf(permit.validators) ?? embedded ?? transforms.classOf();
  return isModel ? new Children(slot).valueOf(transforms.apply(given)) : plainValueOf(slot, given);
}
