import type { Declaration, EventName, RuleTarget } from './declarations';
import type { Listener } from './events';
import type { Issue } from './issues';
import type { ModelType } from './model-type';
import type { Run } from './run';
import { remember } from './values';

/** What the library knows about one model. It lives outside the model, where no request or serializer reaches it. */
export class ModelState {
  scenario: string | undefined;
  /** The issues of the latest validation. */
  issues: Issue[] | undefined;
  /** The validations under way, which `addError()` reports to. */
  runs: Run[] | undefined;
  /** The one among them that is calling user code right now. */
  caller: Run | undefined;
  listeners: Record<EventName, Listener[]> | undefined;
  /** The entity of an object whose class does not tell. */
  target: RuleTarget | undefined;
  /** The rules of a model that has its own, and what they compile to. */
  declaration: Declaration | undefined;
  type: ModelType | undefined;
  /** Set once the record was loaded or saved: its key, and the attributes that `skipOnUnchanged` asks about. */
  stored: object | undefined;
}

const states = new WeakMap<object, ModelState>();

export function peekState(model: object): ModelState | undefined {
  return states.get(model);
}

export function stateOf(model: object): ModelState {
  return remember(states, model, () => new ModelState());
}

export function shareState(standIn: object, original: object): void {
  states.set(standIn, stateOf(original));
}
