import type { Listener, ValidationEvent } from '../rule/context';
import {
  type EventName,
  lineageOf,
  type ModelClass,
  ownerOf,
  type RuleTarget,
  type SchemaLike,
} from '../rule/declarations';
import { RuleConfigError } from '../rule/errors';
import { RunContext } from './field';
import { WHOLE_MODEL } from '../rule/issues';
import { abandon, andThen, inTurn, isPromise, type MaybeAsync } from '../util/maybe-async';
import type { ModelType } from '../plan/model-type';
import type { AnyModel } from '../rule/options';
import type { Run } from './run';
import { type ModelState, peekState, stateOf } from '../record/state';
import { type Bag, isObject } from '../util/values';

type ModelOf<Subject> =
  Subject extends ModelClass<infer Model> ? Model : Subject extends SchemaLike ? AnyModel : Subject;

const EVENTS: readonly EventName[] = ['beforeValidate', 'afterValidate'];

// While no class has a listener, no run needs to walk its ancestry.
let classListenerCount = 0;

function isTarget(subject: object): subject is RuleTarget {
  return typeof subject === 'function' || (isObject(subject) && subject['@instanceof'] === Symbol.for('EntitySchema'));
}

/**
 * Listens to one instance, or to a class with its subclasses, or to an `EntitySchema`. Returns its remover.
 *
 * @example
 * const stop = addValidationListener(User, 'afterValidate', (event) => console.log(event.hasErrors()));
 */
export function addValidationListener<Subject extends object>(
  subject: Subject,
  event: EventName,
  listener: Listener<ModelOf<Subject>>,
): () => void {
  if (!EVENTS.includes(event))
    throw new RuleConfigError(`Unknown event "${event}". There are ${EVENTS.join(' and ')}.`);
  if (typeof listener !== 'function') throw new RuleConfigError('A listener must be a function.');
  const weight = isTarget(subject) ? 1 : 0;
  const state = stateOf(isTarget(subject) ? ownerOf(subject) : subject);
  const listeners = (state.listeners ??= { beforeValidate: [], afterValidate: [] });
  const entry: Listener = (fired) => listener(fired as ValidationEvent<ModelOf<Subject>>);
  listeners[event].push(entry);
  classListenerCount += weight;
  return () => {
    if (!listeners[event].includes(entry)) return;
    listeners[event] = listeners[event].filter((other) => other !== entry);
    classListenerCount -= weight;
  };
}

function classListenersOf({ target }: ModelType, event: EventName): Listener[] {
  if (classListenerCount === 0 || !target) return [];
  return lineageOf(target).flatMap((member) => peekState(member)?.listeners?.[event] ?? []);
}

/** An arrow function in a field, or a method of a plain object, takes the place of the class's method of that name. */
function methodsOf({ model, type }: Run, event: EventName): readonly Listener[] {
  const own = (model as Bag)[event];
  if (typeof own !== 'function' || !Object.hasOwn(model, event)) return type.listeners[event];
  return [own as Listener, ...type.listeners[event].filter((method) => method !== type.method(event))];
}

function listenersOf(run: Run, event: EventName): Listener[] {
  const bound =
    (method: Listener): Listener =>
    (fired) =>
      method.call(run.model, fired);
  return [
    ...methodsOf(run, event).map(bound),
    ...classListenersOf(run.type, event),
    ...(run.state?.listeners?.[event] ?? []),
    ...run.subscribersOf(event),
  ];
}

/** Whether a method or a class listener waits for the events of this type. */
export function isObserved(type: ModelType): boolean {
  const { beforeValidate, afterValidate } = type.listeners;
  if (beforeValidate.length + afterValidate.length > 0) return true;
  return classListenerCount > 0 && EVENTS.some((event) => classListenersOf(type, event).length > 0);
}

/** Whether the model has a listening method, if only in a field, or listeners of its own. */
export function listensToValidation(model: object, state: ModelState | undefined): boolean {
  const { beforeValidate, afterValidate } = model as Bag;
  return typeof beforeValidate === 'function' || typeof afterValidate === 'function' || state?.listeners !== undefined;
}

export function hasListeners(run: Run): boolean {
  return (
    listensToValidation(run.model, run.state) ||
    isObserved(run.type) ||
    run.subscribersOf('beforeValidate').length + run.subscribersOf('afterValidate').length > 0
  );
}

class Event extends RunContext implements ValidationEvent {
  get entity(): AnyModel {
    return this.model;
  }
}

/** Calls a run's listeners in turn: the model's methods, then those of its class, its own, and the subscribers. */
export function emit(run: Run, name: EventName): MaybeAsync<void> {
  const event = new Event(run).bindMethods();
  return inTurn(listenersOf(run, name), (listener) => {
    if (run.isCancelled) return;
    const answer = run.call(() => listener(event));
    if (run.session.isSync && isPromise(answer)) {
      abandon(answer);
      throw new RuleConfigError(`its ${name} listener is asynchronous. Use validate().`, { className: run.type.name });
    }
    return andThen(answer, (settled) => {
      if (settled !== false || name !== 'beforeValidate') return;
      run.isCancelled = true;
      event.report([], WHOLE_MODEL, undefined, {}, 'cancelled');
    });
  });
}
