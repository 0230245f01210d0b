import { overlap } from '../core/rule/attribute';
import { runPlans } from '../core/run/engine';
import { RuleConfigError } from '../core/rule/errors';
import type { Issue } from '../core/rule/issues';
import type { JsonSchema } from '../core/rule/json-schema';
import { nestedRuleOf } from '../core/load/children';
import { needsStoredRow } from '../core/plan/needs-row';
import { loadInto, type LoadOptions } from '../core/load/load';
import type { Assignments } from '../core/load/loader';
import { RequestType } from '../core/load/request-type';
import { andThen, type MaybeAsync } from '../core/util/maybe-async';
import type { ModelType } from '../core/plan/model-type';
import type { Plan } from '../core/plan/plan';
import { Run } from '../core/run/run';
import { type CallOptions, Session } from '../core/run/session';
import { stateOf } from '../core/record/state';
import { type Bag, isObject } from '../core/util/values';

type Assigned = ReadonlyMap<unknown, Assignments>;

const byModel = (assignments: readonly Assignments[]): Assigned => new Map(assignments.map((own) => [own.model, own]));

/** Just what was loaded, without the initial values of any class. */
function patchOf(value: unknown, assigned: Assigned): unknown {
  const own = assigned.get(value);
  if (!own || !isObject(value) || Object.getPrototypeOf(value) === Object.prototype) return value;
  return Object.fromEntries(own.names.map((name) => [name, patchOf(value[name], assigned)]));
}

function namesIn(model: unknown, assigned: Assigned): string[] {
  const { names = [], values = [] } = assigned.get(model) ?? {};
  return names.flatMap((name, index) =>
    assigned.has(values[index]) ? namesIn(values[index], assigned).map((inner) => `${name}.${inner}`) : name,
  );
}

/** Strips the initial values from the embedded objects of a partial request. */
export function keepOnlySent(request: Bag, type: RequestType, assignments: readonly Assignments[]): void {
  const assigned = byModel(assignments);
  for (const name of assigned.get(request)?.names ?? []) {
    if (!type.owns(name)) request[name] = patchOf(request[name], assigned);
  }
}

/** The steps that the supplied attributes alone decide. What follows a step that was left out waits for the write. */
function stepsFor(plan: Plan, supplied: readonly string[]): Plan {
  const waiting = new Set<string>();
  const isKnown = (name: string) => !waiting.has(name) && supplied.some((other) => overlap(name, other));
  return plan.filter((step) => {
    const isDecided = !needsStoredRow(step) && step.reads.every(isKnown);
    if (!isDecided) waiting.add(step.attribute.name);
    return isDecided;
  });
}

/** What is not sent keeps its stored value, so nothing is required and nothing has a default. */
export function allOptional(schema: JsonSchema): JsonSchema {
  delete schema.required;
  delete schema.default;
  for (const property of Object.values(schema.properties ?? {})) allOptional(property as JsonSchema);
  return schema;
}

export function assertPatchable(type: ModelType, scenario: string | undefined): void {
  const { steps, safe } = type.plan(scenario, false);
  const isStored = (name: string) => safe.includes(name) && !(type instanceof RequestType && type.owns(name));
  const nested = steps.find(({ validator, attribute }) => nestedRuleOf([validator]) && isStored(attribute.name));
  if (!nested) return;
  throw new RuleConfigError(
    'a partial schema cannot select among stored children. Find the record and call load() on it.',
    nested.location,
  );
}

/** Loads `input` as a change to a stored record that is not at hand, and checks as much as it can. */
export function validatePatch(
  model: object,
  type: ModelType,
  input: unknown,
  options: LoadOptions & CallOptions,
): MaybeAsync<{ issues: Issue[]; value: Bag }> {
  stateOf(model).stored = {};
  const assigned = byModel(loadInto(model, input, options).assignments);
  const session = new Session(options);
  const run = session.add(new Run({ session, source: model, type, scenario: options.scenario }, { isNew: false }));
  const plan = stepsFor(run.plan, namesIn(model, assigned));
  run.open();
  return andThen(
    runPlans([run], () => plan),
    () => ({ issues: run.issues, value: { ...(assigned.has(model) ? (patchOf(model, assigned) as Bag) : {}) } }),
  );
}
