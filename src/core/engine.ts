import type { Verdict } from './context';
import { emit, hasListeners } from './events';
import { Field } from './field';
import { abandon, andThen, inTurn, isPromise, type MaybeAsync } from './maybe-async';
import { Plan } from './plan';
import type { Run } from './run';
import type { Step } from './step';
import type { Validator } from './validator';
import { groupBy } from './values';

// Records of one class advance together, rule by rule, so that a rule can check all of them with one query.

const NOT_SYNC = 'it is asynchronous. Use validate() in place of validateSync().';

function refuseIfSync(field: Field, pending: Promise<unknown>): void {
  if (!field.run.session.isSync) return;
  abandon(pending);
  throw field.step.mistake(NOT_SYNC);
}

function fieldOf(run: Run, step: Step): Field | undefined {
  if (!step.isBatch) {
    const value = run.read(step.attribute);
    return run.admits(step, step.attribute, value) ? new Field(run, step, value) : undefined;
  }
  const values = step.attributes.map((attribute) => [attribute.name, run.read(attribute)] as const);
  const admitted = step.attributes.every((attribute, index) => run.admits(step, attribute, values[index]![1]));
  return admitted ? new Field(run, step, Object.fromEntries(values)) : undefined;
}

function settle(field: Field, verdict: MaybeAsync<Verdict>): MaybeAsync<void> {
  if (!isPromise(verdict)) return field.conclude(verdict);
  refuseIfSync(field, verdict);
  return andThen(verdict, (settled) => field.conclude(settled));
}

function checkField(field: Field | undefined): MaybeAsync<void> {
  if (!field) return;
  const { run, step, value } = field;
  const verdict = step.seesModel ? run.call(() => step.check(value, field)) : step.check(value, field);
  return verdict === undefined || verdict === true ? undefined : settle(field, verdict);
}

/** The hot path. A rule that looks at the value alone gets no field unless it fails. */
function runStep(run: Run, step: Step): MaybeAsync<void> {
  if (step.needsContext) return checkField(fieldOf(run, step));
  const value = run.read(step.attribute);
  if (!run.admits(step, step.attribute, value)) return;
  const verdict = step.check(value);
  return verdict === true ? undefined : settle(new Field(run, step, value), verdict);
}

function askAll(validator: Validator, fields: readonly Field[]): MaybeAsync<Verdict[]> {
  if (fields.length === 0) return [];
  const verdicts = validator.checkAll!(fields);
  if (isPromise(verdicts)) refuseIfSync(fields[0]!, verdicts);
  return verdicts;
}

function concludeAll(fields: readonly Field[], verdicts: readonly Verdict[]): void {
  fields.forEach((field, index) => field.conclude(verdicts[index]));
}

/** Checks fields that share a validator, together if it can. */
export function checkFields(validator: Validator, fields: readonly Field[]): MaybeAsync<void> {
  if (!validator.checkAll) return inTurn(fields, checkField);
  return andThen(askAll(validator, fields), (verdicts) => concludeAll(fields, verdicts));
}

function runStage(stage: readonly Step[], runsOf: (step: Step) => readonly Run[]): MaybeAsync<void> {
  const first = stage[0]!;
  if (!first.checksAll) return inTurn(runsOf(first), (run) => runStep(run, first));
  const fields = stage.map((step) =>
    runsOf(step)
      .map((run) => fieldOf(run, step))
      .filter((field) => field !== undefined),
  );
  if (stage.length === 1) return checkFields(first.validator, fields[0]!);
  const answers = stage.map(async (step, index) => askAll(step.validator, fields[index]!));
  return Promise.all(answers).then((verdicts) =>
    fields.forEach((group, index) => concludeAll(group, verdicts[index]!)),
  );
}

function runAlone(run: Run, plan: Plan, start = 0): MaybeAsync<void> {
  const { stages } = plan;
  for (let index = start; index < stages.length; index += 1) {
    const stage = stages[index]!;
    const pending = stage[0]!.checksAll ? runStage(stage, only(run)) : runStep(run, stage[0]!);
    if (pending !== undefined) return resume(pending, run, plan, index + 1);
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

function refuseAsyncPlan(run: Run, plan: Plan): void {
  if (plan.firstAsyncStep && run.session.isSync) throw plan.firstAsyncStep.mistake(NOT_SYNC);
}

/** Runs for each record, all of one class, the plan that `planOf` gives it. */
export function runPlans(runs: readonly Run[], planOf: (run: Run) => Plan | undefined): MaybeAsync<void> {
  const planned = runs.filter((run) => !run.isCancelled && planOf(run));
  if (planned.length === 0) return;
  const plans = new Set(planned.map((run) => planOf(run)!));
  const plan = plans.size === 1 ? planOf(planned[0]!)! : Plan.union(plans);
  refuseAsyncPlan(planned[0]!, plan);
  const runsOf = (step: Step) => (plans.size === 1 ? planned : planned.filter((run) => planOf(run)!.has(step)));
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

export function byType<Grouped extends Run>(runs: readonly Grouped[]): Grouped[][] {
  return [...groupBy(runs, (run) => run.type).values()];
}

/** Validates the records: events, rules and follow-up steps. */
export function execute(runs: readonly Run[]): MaybeAsync<void> {
  for (const run of runs) run.open();
  if (runs.length !== 1) return inTurn(byType(runs), executeGroup);
  const run = runs[0]!;
  if (run.followUp || run.isCancelled || hasListeners(run)) return executeGroup(runs);
  refuseAsyncPlan(run, run.plan);
  return runAlone(run, run.plan);
}
