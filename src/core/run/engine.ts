import { emit, hasListeners } from './events';
import { executeAlone, hasFastPath } from './fast-path';
import { inTurn, type MaybeAsync } from '../util/maybe-async';
import { Plan } from '../plan/plan';
import { runRegrouped } from './regrouped';
import type { Run } from './run';
import { refuseAsyncPlan, runStage } from './stage';
import type { Step } from '../plan/step';
import { groupBy } from '../util/values';

export { checkFields } from './stage';

// Records of one class advance together, rule by rule, so that a rule can check all of them with one query.

/** Runs for each record, all of one class, the plan that `planOf` gives it. */
export function runPlans(runs: readonly Run[], planOf: (run: Run) => Plan | undefined): MaybeAsync<void> {
  const planned = runs.filter((run) => !run.isCancelled && planOf(run));
  if (planned.length === 0) return;
  const first = planOf(planned[0]!)!;
  const isShared = planned.every((run) => planOf(run) === first);
  const plan = isShared ? first : Plan.union(new Set(planned.map((run) => planOf(run)!)));
  refuseAsyncPlan(planned[0]!, plan);
  const runsOf = (step: Step) => (isShared ? planned : planned.filter((run) => planOf(run)!.has(step)));
  if (plan.regroupedStages) return runRegrouped(plan, planned, runsOf);
  return inTurn(plan.stages, (stage) => runStage(stage, runsOf));
}

function executeGroup(runs: readonly Run[]): MaybeAsync<void> {
  const observed = runs.filter(hasListeners);
  const phases = [
    () => inTurn(observed, (run) => emit(run, 'beforeValidate')),
    () => runPlans(runs, (run) => run.plan),
    () => inTurn(observed, (run) => emit(run, 'afterValidate')),
    () => runPlans(runs, (run) => run.followUp),
  ];
  return inTurn(phases, (phase) => phase());
}

export function byType<Grouped extends Run>(runs: readonly Grouped[]): (readonly Grouped[])[] {
  const type = runs[0]?.type;
  return runs.every((run) => run.type === type) ? (type ? [runs] : []) : [...groupBy(runs, (run) => run.type).values()];
}

/** Validates the records: events, rules and follow-up steps. */
export function execute(runs: readonly Run[]): MaybeAsync<void> {
  for (const run of runs) run.open();
  return hasFastPath(runs) ? executeAlone(runs[0]!) : inTurn(byType(runs), executeGroup);
}
