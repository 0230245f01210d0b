import { execute } from './run/engine';
import { RunContext } from './run/field';
import { assertModel, typeOfModel } from './record/classify';
import { type Path, resultOf, type ValidationResult, WHOLE_MODEL } from './rule/issues';
import type { MaybeAsync } from './util/maybe-async';
import { ModelType } from './plan/model-type';
import type { Run } from './run/run';
import type { ScenarioOptions } from './record/scenarios';
import { type CallOptions, Session } from './run/session';
import { isList, isObject } from './util/values';

export interface ValidateOptions extends CallOptions, ScenarioOptions {
  /** Narrows the active attributes to these. */
  attributes?: readonly string[];
}

/** Validates the session's records, and closes the session even if a rule throws. */
export function runSession(session: Session, runs = session.runs.slice()): MaybeAsync<ValidationResult> {
  let pending: MaybeAsync<void> = undefined;
  try {
    pending = execute(runs);
  } finally {
    if (!pending) session.close();
  }
  if (!pending) return resultOf(session.collectIssues());
  return finishLater(session, pending);
}

async function finishLater(session: Session, pending: Promise<void>): Promise<ValidationResult> {
  try {
    await pending;
  } finally {
    session.close();
  }
  return resultOf(session.collectIssues());
}

function startRun(session: Session, source: object, type: ModelType, options: ValidateOptions, path?: Path): Run {
  return session.start({ session, source, type, scenario: options.scenario, attributes: options.attributes, path });
}

/** Reports that something other than an object stands at `path`. */
export function refuseNonModel(session: Session, path: Path): void {
  const run = session.start({ session, source: {}, type: new ModelType('Input', []), path });
  new RunContext(run).report([], WHOLE_MODEL, undefined, {}, 'nested');
}

/** The outcome for input that should have been an object. */
export function validateNonModel(options: CallOptions): ValidationResult {
  const session = new Session(options);
  refuseNonModel(session, []);
  return resultOf(session.collectIssues());
}

/** Validates `source` by the rules of `type`. */
export function validateAs(
  source: object,
  type: ModelType,
  options: ValidateOptions,
  isSync: boolean,
): MaybeAsync<ValidationResult> {
  const session = new Session(options, isSync);
  return runSession(session, [startRun(session, source, type, options)]);
}

function validateOne(model: object, options: ValidateOptions, isSync: boolean): MaybeAsync<ValidationResult> {
  // With a target, the argument is data rather than a model.
  if (options.target && !isObject(model)) return validateNonModel(options);
  assertModel(model);
  if (isList(model)) return validateList(model, options, isSync);
  return validateAs(model, typeOfModel(model, options.target), options, isSync);
}

function validateList(
  models: readonly unknown[],
  options: ValidateOptions,
  isSync: boolean,
): MaybeAsync<ValidationResult> {
  const session = new Session(options, isSync);
  for (const [index, model] of models.entries()) {
    if (!isObject(model)) refuseNonModel(session, [index]);
    else if (!session.runOf(model)) startRun(session, model, typeOfModel(model, options.target), options, [index]);
  }
  return runSession(session);
}

/**
 * Runs the model's active rules. Filters change the model, and its errors are replaced.
 *
 * @example
 * const { valid, errors } = await validate(user, { scenario: 'register' });
 */
export async function validate(model: object, options: ValidateOptions = {}): Promise<ValidationResult> {
  return validateOne(model, options, false);
}

/**
 * `validate()` without a promise. Throws a `RuleConfigError` if an active rule or a listener is asynchronous.
 *
 * @example
 * if (!validateSync(search).valid) return [];
 */
export function validateSync(model: object, options: ValidateOptions = {}): ValidationResult {
  return validateOne(model, options, true) as ValidationResult;
}

/**
 * Validates many models with shared lookups. Paths begin with the index.
 *
 * @example
 * const { errors } = await validateMultiple(users); // { '1.email': ['Email is already taken.'] }
 */
export async function validateMultiple(
  models: readonly object[],
  options: ValidateOptions = {},
): Promise<ValidationResult> {
  return isList(models) ? validateList(models, options, false) : validateNonModel(options);
}
