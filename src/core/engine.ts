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

function checkField(field: Field | undefined): MaybeAsync<void> {
  if (!field) return;
  const { run, step, value } = field;
  const verdict = step.seesModel
    ? run.call(() => step.validator.check(value, field))
    : step.validator.check(value, field);
  if (verdict === undefined) return;
  if (!isPromise(verdict)) return field.conclude(verdict);
  refuseIfSync(field, verdict);
  return andThen(verdict, (settled) => field.conclude(settled));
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
  if (!first.validator.checkAll) return inTurn(runsOf(first), (run) => checkField(fieldOf(run, first)));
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

/** Runs for each record, all of one class, the plan that `planOf` gives it. */
export function runPlans(runs: readonly Run[], planOf: (run: Run) => Plan | undefined): MaybeAsync<void> {
  const planned = runs.filter((run) => !run.isCancelled && planOf(run));
  if (planned.length === 0) return;
  const plans = new Set(planned.map((run) => planOf(run)!));
  const plan = plans.size === 1 ? planOf(planned[0]!)! : Plan.union(plans);
  if (plan.firstAsyncStep && planned[0]!.session.isSync) throw plan.firstAsyncStep.mistake(NOT_SYNC);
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
  return runs.length === 1 ? executeGroup(runs) : inTurn(byType(runs), executeGroup);
}
