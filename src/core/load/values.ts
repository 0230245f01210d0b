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
import type { Holder, PropertyInput } from './property-input';
import { noteTyped } from './typed-text';
import type { Expectation } from './value-type';

/** Fills what dotted names reach inside `model`. */
function fillInside(
  { loading, holder, access, place }: PropertyInput,
  model: object,
  type: ModelType,
  input: Bag,
  excuses?: Holder['excuses'],
): boolean {
  const { path, depth } = loading.bounds.enter(place);
  return loading.fill(
    { ...holder, model, type, attributes: access.inner, path, depth, backLink: undefined, excuses },
    input,
  );
}

function partsOf(property: PropertyInput, value: unknown): unknown {
  const { holder, access, current, transforms } = property;
  if (!isObject(value)) return undefined;
  const target = shapeOf(holder.type)?.embeddeds.get(access.name)?.() ?? transforms.classOf();
  const model = isObject(current) ? current : target ? instantiate(target) : {};
  return fillInside(property, model, typeOfModel(model, target), value) ? model : undefined;
}

/** `settings` may be safe while `!settings.admin` is not. This puts the present value of each such part back. */
function keepUnsafeParts({ loading, holder, access, place, current }: PropertyInput, value: Bag): void {
  for (const { path } of access.inner.filter(({ isSafe }) => !isSafe)) {
    const part = new Attribute(path.join('.'));
    if (loading.refusesUnknown(holder) && part.read(value) !== undefined) {
      loading.bounds.noteUnknownKey(holder.type, `${access.name}.${part.name}`, [...place.path, ...path]);
    }
    delete value[part.name];
    const kept = isObject(current) ? part.read(current) : undefined;
    if (kept !== undefined || part.read(value) !== undefined) part.write(value, kept);
  }
}

/** Where neither column nor rule tells a list from a single value, the present value or the field's name may. */
function expectationFor(property: PropertyInput, given: unknown): Expectation {
  const { loading, holder, access, transforms, current } = property;
  const column = shapeOf(holder.type)?.columns.get(access.name);
  const expected = transforms.refine(property.expected);
  if (expected.count !== 'unknown' || column) return expected;
  if (isList(current)) return { ...expected, count: 'either' };
  const isSingle = isRepeated(given) || typeof current === 'boolean' || typeof current === 'string';
  if (isSingle) return { ...expected, count: 'one' };
  // A body parser has dropped the brackets, so only the hidden field is left to tell a checkbox from a list.
  if (!loading.isForm || loading.isFlat || !isList(given) || given.length < 2) return expected;
  if (given[0] === '') return { ...expected, count: 'either' };
  return singleOf(given) === given ? expected : { ...expected, count: 'one' };
}

function plainValueOf(property: PropertyInput, given: unknown): unknown {
  const { loading, access, place, transforms } = property;
  const expected = expectationFor(property, given);
  const tidied = tidy(loading.bounds.copy(given, place), expected);
  if (tidied === undefined) return undefined;
  const transformed = transforms.apply(transforms.cast(tidied, expected));
  if (transformed === undefined) return undefined;
  const value = convert(transformed, expected, loading.isFlat);
  noteTyped(property.holder.model, access.name, value, expected);
  if (access.inner.length === 0 || !isPlainObject(value)) return value;
  keepUnsafeParts(property, value);
  fillInside(property, value, new ModelType(access.name, []), value, () => true);
  return value;
}

function relatedValueOf(property: PropertyInput, given: unknown): unknown {
  const { access, relation, transforms } = property;
  if (access.isSafe && nestedRuleOf(access.validators)) return new Children(property).valueOf(transforms.apply(given));
  // A rule on `author.id` lets input choose the author. One on `author.name` lets it set nothing.
  const isOpen = (name: string) => access.inner.some(({ path, isSafe }) => isSafe && path.join('.') === name);
  const takesKeys = access.isSafe || linkKeyOf(relation!).parts.every(({ name }) => isOpen(name));
  return takesKeys ? referencesOf(property, transforms.apply(given)) : undefined;
}

/** What the property is to hold, or nothing if it stays as it is. */
export function valueFor(property: PropertyInput, given: unknown): unknown {
  const { holder, access, transforms } = property;
  if (property.relation) return relatedValueOf(property, given);
  if (!access.isSafe) return partsOf(property, given);
  const embedded = shapeOf(holder.type)?.embeddeds.get(access.name)?.();
  const holdsKey = embedded && !holder.takesKey && primaryKeysOf(typeOf(embedded)).length > 0;
  // Anything but an object would wipe the parts that input must not reach.
  if ((!isObject(given) || isList(given)) && (holdsKey || access.inner.some(({ isSafe }) => !isSafe))) return undefined;
  const isModel = nestedRuleOf(access.validators) ?? embedded ?? transforms.classOf();
  return isModel ? new Children(property).valueOf(transforms.apply(given)) : plainValueOf(property, given);
}
