import { environment } from '../record/table-hooks';
import type { Attribute } from '../rule/attribute';
import type { Verdict } from '../rule/context';
import { traitsOf } from '../rule/inspect';
import { Field } from './field';
import { abandon, andThen, inTurn, isPromise, lastly, type MaybeAsync } from '../util/maybe-async';
import type { Plan } from '../plan/plan';
import type { Run } from './run';
import type { Step } from '../plan/step';
import type { ValidatorLike } from '../rule/validator-like';

const NOT_SYNC = 'it is asynchronous. Use validate() in place of validateSync().';

function refuseIfSync(field: Field, pending: Promise<unknown>): void {
  if (!field.run.session.isSync) return;
  abandon(pending);
  throw field.step.mistake(NOT_SYNC);
}

function readFor(run: Run, step: Step, attribute: Attribute): unknown {
  const key = step.validator.checksPresence ? environment.tables?.foreignKeyOf(run, attribute.name) : undefined;
  return key === undefined ? run.read(attribute) : key;
}

/** The field for this step and record, or nothing if the step is skipped. */
export function fieldOf(run: Run, step: Step): Field | undefined {
  if (!step.isBatch) {
    const value = readFor(run, step, step.attribute);
    if (!run.shouldRun(step, step.attribute, value)) return undefined;
    return new Field(run, step, run.valueFor(step, step.attribute, value));
  }
  const values = step.attributes.map((attribute) => [attribute, readFor(run, step, attribute)] as const);
  if (!values.every(([attribute, value]) => run.shouldRun(step, attribute, value))) return undefined;
  const judged = values.map(([attribute, value]) => [attribute.name, run.valueFor(step, attribute, value)]);
  return new Field(run, step, Object.fromEntries(judged));
}

/** Records a verdict, once it is there. */
export function settle(field: Field, verdict: MaybeAsync<Verdict>): MaybeAsync<void> {
  if (!isPromise(verdict)) return field.conclude(verdict);
  refuseIfSync(field, verdict);
  return andThen(verdict, (settled) => field.conclude(settled));
}

/** Calls a rule whose code can see the model. A filter makes the value that is stored, so it sees the given ones. */
function withModel<Result>(fields: readonly Field[], check: () => MaybeAsync<Result>): MaybeAsync<Result> {
  for (const field of fields) field.bindMethods();
  const hiders = traitsOf(fields[0]!.validator).writes ? [] : fields.flatMap(({ run }) => run.showStored() ?? []);
  return hiders.length === 0 ? check() : lastly(check, () => hiders.forEach((hide) => hide()));
}

export function checkField(field: Field | undefined): MaybeAsync<void> {
  if (!field) return;
  const { run, step, value } = field;
  const verdict = step.seesModel
    ? run.call(() => withModel([field], () => step.check(value, field)))
    : step.check(value, field);
  return verdict === undefined || verdict === true ? undefined : settle(field, verdict);
}

/** Checks one step of one record. An ordinary value that passes a simple step needs no `Field`. */
function checkStep(run: Run, step: Step): MaybeAsync<void> {
  const value = step.isSimple && step.reads.length === 1 ? run.readOrdinary(step) : undefined;
  if (value === undefined) return checkField(fieldOf(run, step));
  const verdict = step.passesFilled || step.check(value);
  return verdict === undefined || verdict === true ? undefined : settle(new Field(run, step, value), verdict);
}

function askAll(validator: ValidatorLike, fields: readonly Field[]): MaybeAsync<Verdict[]> {
  if (fields.length === 0) return [];
  const check = () => validator.checkAll!(fields);
  const verdicts = fields[0]!.step.seesModel ? withModel(fields, check) : check();
  if (isPromise(verdicts)) refuseIfSync(fields[0]!, verdicts);
  return verdicts;
}

function concludeAll(fields: readonly Field[], verdicts: readonly Verdict[]): void {
  fields.forEach((field, index) => field.conclude(verdicts[index]));
}

/** Checks fields that share a validator, together if it can. */
export function checkFields(validator: ValidatorLike, fields: readonly Field[]): MaybeAsync<void> {
  if (!validator.checkAll) return inTurn(fields, checkField);
  return andThen(askAll(validator, fields), (verdicts) => concludeAll(fields, verdicts));
}

/** Runs one stage of a plan, for the records that `runsOf` gives for each of its steps. */
export function runStage(
  stage: readonly Step[],
  runsOf: (step: Step) => readonly Run[],
  afterSharedStep?: (step: Step) => void,
): MaybeAsync<void> {
  const first = stage[0]!;
  if (!first.checksAll) return inTurn(runsOf(first), (run) => checkStep(run, first));
  const fields = stage.map((step) =>
    runsOf(step)
      .map((run) => fieldOf(run, step))
      .filter((field) => field !== undefined),
  );
  if (stage.length === 1) return checkFields(first.validator, fields[0]!);
  const answers = stage.map(async (step, index) => askAll(step.validator, fields[index]!));
  return Promise.all(answers).then((verdicts) =>
    fields.forEach((group, index) => {
      concludeAll(group, verdicts[index]!);
      afterSharedStep?.(stage[index]!);
    }),
  );
}

/** Makes `validateSync()` throw before any rule runs, so that the mistake shows whatever the data is. */
export function refuseAsyncPlan(run: Run, plan: Plan): void {
  if (plan.firstAsyncStep && run.session.isSync) throw plan.firstAsyncStep.mistake(NOT_SYNC);
}
