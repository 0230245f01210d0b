import { languageOf } from '../../messages/language';
import type { Attribute } from '../rule/attribute';
import type { Failure, Verdict } from '../rule/context';
import { hasListeners } from './events';
import { Field, NO_DETAILS } from './field';
import { isPromise, type MaybeAsync } from '../util/maybe-async';
import type { Plan } from '../plan/plan';
import type { Run } from './run';
import { checkField, fieldOf, refuseAsyncPlan, runStage, settle } from './stage';
import type { Step } from '../plan/step';
import { issueFrom } from '../plan/message-cache';

// A shortcut for the commonest case, one record without listeners. It gives the same outcome as engine.ts, but builds
// no `Field` for a simple step.

/** Records a failure. If the step has its message in the cache, no `Field` is built. */
function settleSimple(run: Run, step: Step, value: unknown, verdict: MaybeAsync<Verdict>): MaybeAsync<void> {
  const failure = verdict === false ? NO_DETAILS : (verdict as Failure);
  const worded =
    isPromise(verdict) || typeof verdict === 'string'
      ? undefined
      : step.messageCache.find(failure, languageOf(run.session.options.locale));
  if (!worded) return settle(new Field(run, step, value), verdict);
  if (!run.excuses(step, value)) run.report(issueFrom(worded, step.attribute.path));
}

/**
 * Runs the plan from stage `start`. Simple steps that follow each other on one attribute, such as `required` and
 * `string`, read its value once and test once whether it is empty or has failed.
 */
function runAlone(run: Run, plan: Plan, start = 0): MaybeAsync<void> {
  const { stages, firstSteps } = plan;
  let attribute: Attribute | undefined;
  let value: unknown;
  let skipsNothing = false;
  for (let index = start; index < firstSteps.length; index += 1) {
    const step = firstSteps[index]!;
    let pending: MaybeAsync<void>;
    if (step.isSimple) {
      if (step.attribute !== attribute) {
        attribute = step.attribute;
        value = run.readOrdinary(step);
        skipsNothing = value !== undefined;
        if (!skipsNothing) value = run.read(attribute);
      }
      if (skipsNothing && step.reads.length === 1 ? step.passesFilled : !run.shouldRun(step, attribute, value))
        continue;
      const verdict = step.check(skipsNothing ? value : run.valueFor(step, attribute, value));
      if (verdict === true || verdict === undefined) continue;
      pending = settleSimple(run, step, value, verdict);
    } else {
      pending = step.checksAll ? runStage(stages[index]!, only(run)) : checkField(fieldOf(run, step));
    }
    if (pending !== undefined) return resume(pending, run, plan, index + 1);
    attribute = undefined;
  }
}

// Closures live in functions of their own, since one inside the loop above would cost an allocation per step.
function only(run: Run): () => Run[] {
  return () => [run];
}

async function resume(pending: Promise<void>, run: Run, plan: Plan, start: number): Promise<void> {
  await pending;
  return runAlone(run, plan, start);
}

export function hasFastPath(runs: readonly Run[]): boolean {
  const run = runs[0];
  if (run === undefined || runs.length > 1 || run.plan.regroupedStages) return false;
  return !run.followUp && !run.isCancelled && !hasListeners(run);
}

export function executeAlone(run: Run): MaybeAsync<void> {
  refuseAsyncPlan(run, run.plan);
  return runAlone(run, run.plan);
}
