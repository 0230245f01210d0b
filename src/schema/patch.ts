import { overlap } from '../core/rule/attribute';
import { runPlans } from '../core/run/engine';
import { RuleConfigError } from '../core/rule/errors';
import type { Issue } from '../core/rule/issues';
import type { JsonSchema } from '../core/rule/json-schema';
import { nestedRuleOf } from '../core/load/children';
import { itemRuleOf } from '../core/rule/inspect';
import { loadInto, type LoadOptions } from '../core/load/load';
import type { Assignment } from '../core/load/loader';
import { andThen, type MaybeAsync } from '../core/util/maybe-async';
import type { ModelType } from '../core/plan/model-type';
import type { Plan } from '../core/plan/plan';
import { Run } from '../core/run/run';
import { type CallOptions, Session } from '../core/run/session';
import { stateOf } from '../core/record/state';
import type { Step } from '../core/plan/step';
import { type Bag, groupBy, isObject } from '../core/util/values';

type Assigned = ReadonlyMap<unknown, readonly Assignment[]>;

/** Just what was loaded, without the initial values of any class. */
function patchOf(value: unknown, assigned: Assigned): unknown {
  const own = assigned.get(value);
  if (!own || !isObject(value) || Object.getPrototypeOf(value) === Object.prototype) return value;
  return Object.fromEntries(own.map(([, name]) => [name, patchOf(value[name], assigned)]));
}

function namesIn(model: unknown, assigned: Assigned): string[] {
  return (assigned.get(model) ?? []).flatMap(([, name, value]) =>
    assigned.has(value) ? namesIn(value, assigned).map((inner) => `${name}.${inner}`) : name,
  );
}

function needsRow({ validator, mayReadAnything, skipOnUnchanged }: Step): boolean {
  // A captcha can be checked only once, and that is left to the write.
  return (
    mayReadAnything || skipOnUnchanged || (itemRuleOf(validator) ?? validator).isLookup || validator.alias === 'captcha'
  );
}

/** The steps that the supplied attributes alone decide. What follows a step that was left out waits for the write. */
function stepsFor(plan: Plan, supplied: readonly string[]): Plan {
  const waiting = new Set<string>();
  const isKnown = (name: string) => !waiting.has(name) && supplied.some((other) => overlap(name, other));
  return plan.filter((step) => {
    const isDecided = !needsRow(step) && step.reads.every(isKnown);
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
  const nested = steps.find(({ validator, attribute }) => nestedRuleOf([validator]) && safe.includes(attribute.name));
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
  const assigned = groupBy(loadInto(model, input, options).assignments, ([holder]) => holder as unknown);
  const session = new Session(options);
  const run = session.add(new Run({ session, source: model, type, scenario: options.scenario }, { isNew: false }));
  const plan = stepsFor(run.plan, namesIn(model, assigned));
  run.open();
  return andThen(
    runPlans([run], () => plan),
    () => ({ issues: run.issues, value: { ...(assigned.has(model) ? (patchOf(model, assigned) as Bag) : {}) } }),
  );
}
