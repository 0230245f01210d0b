import type { Declaration, EventName, RuleTarget } from '../rule/declarations';
import type { Listener } from '../rule/context';
import type { Issue } from '../rule/issues';
import type { ModelType } from '../plan/model-type';
import { isObject } from '../util/values';

/** A validation under way, as far as `Model.addError()` needs to know it. */
interface IssueSink {
  readonly issues: readonly Issue[];
  report(issue: Issue): void;
}

/**
 * What the library remembers about one model between calls: its scenario, its issues and its stored values. It is kept
 * out of sight, so that no request can set it and no serializer shows it.
 */
export class ModelState {
  scenario: string | undefined;
  /** The issues of the latest validation. */
  issues: Issue[] | undefined;
  /** The validations under way, which `addError()` reports to. */
  runs: IssueSink[] | undefined;
  /** The one among them that is calling user code right now. */
  caller: IssueSink | undefined;
  listeners: Record<EventName, Listener[]> | undefined;
  /** The entity of an object whose class does not tell. */
  target: RuleTarget | undefined;
  /** The rules of a model that has its own, and what they compile to. */
  declaration: Declaration | undefined;
  type: ModelType | undefined;
  /** Set once the record was loaded or saved: its key, and the attributes that `skipOnUnchanged` asks about. */
  stored: object | undefined;
}

/** A constructor that returns another object makes a subclass define its fields on that object. */
class Adopter {
  constructor(model: object) {
    return model;
  }
}

/** Keeps the state in a private field of the model: as invisible as a WeakMap entry, at a fraction of its cost. */
class Holder extends Adopter {
  #state: ModelState | undefined;

  static get(model: object): ModelState | undefined {
    // Unlike a WeakMap, `in` throws for a primitive, and callers pass on what users gave.
    const isReference = isObject(model) || typeof model === 'function';
    return isReference && #state in model ? model.#state : undefined;
  }

  static set(model: object, state: ModelState): void {
    (#state in model ? model : new Holder(model)).#state = state;
  }
}

let statesOfFrozen: WeakMap<object, ModelState> | undefined;

function attach(model: object, state: ModelState): ModelState {
  if (Object.isExtensible(model)) Holder.set(model, state);
  else (statesOfFrozen ??= new WeakMap()).set(model, state);
  return state;
}

export function peekState(model: object): ModelState | undefined {
  return Holder.get(model) ?? statesOfFrozen?.get(model);
}

export function stateOf(model: object): ModelState {
  return peekState(model) ?? attach(model, new ModelState());
}

export function shareState(temporaryInstance: object, original: object): void {
  attach(temporaryInstance, stateOf(original));
}
