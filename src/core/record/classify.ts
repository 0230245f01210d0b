import { type Declaration, declarationsOf, type ModelClass, registry, type RuleTarget } from '../rule/declarations';
import { ModelType, typeOf } from '../plan/model-type';
import { type ModelState, peekState } from './state';
import type { Shape } from './shape';
import { shapeOf } from './table-hooks';
import { RecentMap } from '../util/recent-map';
import { type Bag, isObject } from '../util/values';

export function classOf(model: object): ModelClass {
  // An own `constructor` may have come in with a request.
  const constructor: unknown = (Object.getPrototypeOf(model) as object | null)?.constructor;
  return typeof constructor === 'function' ? (constructor as ModelClass) : Object;
}

export function assertModel(model: unknown): asserts model is object {
  if (!isObject(model)) throw new TypeError(`Expected a model, but got ${model === null ? 'null' : typeof model}.`);
}

function ownType(model: object, state: ModelState, declaration: Declaration): ModelType {
  if (state.type?.revision === registry.revision) return state.type;
  const modelClass = classOf(model);
  return (state.type = new ModelType(modelClass.name, [...declarationsOf(modelClass), declaration], modelClass));
}

/** The rules that govern `model`. `target` names them for a plain object, and gives way to a subclass of itself. */
export function typeOfModel(
  model: object,
  target?: RuleTarget,
  state: ModelState | undefined = peekState(model),
): ModelType {
  if (state?.declaration) return ownType(model, state, state.declaration);
  const named = target ?? state?.target;
  if (!named) return typeOf(classOf(model));
  const type = typeOf(named);
  return type.modelClass && model instanceof type.modelClass ? typeOf(classOf(model)) : type;
}

/** The name of each entity's generated primary key, or `''`. */
const generatedKeys = new RecentMap<Shape, string>();

function findGeneratedKey(shape: Shape): string {
  const [name = ''] = [...shape.columns].find(([, { isPrimary, isGenerated }]) => isPrimary && isGenerated) ?? [];
  generatedKeys.set(shape, name);
  return name;
}

/** A record is stored once it was loaded or saved, or when it carries a key that the database generates. */
export function isNewRecord(model: object, type: ModelType, state: ModelState | undefined = peekState(model)): boolean {
  if (state?.stored) return false;
  const shape = shapeOf(type);
  const key = shape && (generatedKeys.get(shape) ?? findGeneratedKey(shape));
  return !key || ((model as Bag)[key] ?? '') === '';
}
