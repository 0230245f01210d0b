import { Attribute } from './rule/attribute';
import { Declaration } from './rule/declarations';
import type { ValidationResult } from './rule/issues';
import type { MaybeAsync } from './util/maybe-async';
import { ModelType } from './plan/model-type';
import { Plan } from './plan/plan';
import { Run } from './run/run';
import { type CallOptions, Session } from './run/session';
import { Step } from './plan/step';
import { runSession } from './validate';
import type { ValidatorLike } from './rule/validator-like';

export interface ValueOptions extends CallOptions {
  /** What the messages call the value. Default: "Value". */
  label?: string;
}

const ATTRIBUTE = 'value';

/** A lone value is checked whatever the rule's conditions say, since there is no record for them to look at. */
class ValueRun extends Run {
  override shouldRun(): boolean {
    return true;
  }
}

export function isLoneValue(run: Run): boolean {
  return run instanceof ValueRun;
}

export function validateValue(
  validator: ValidatorLike,
  value: unknown,
  options: ValueOptions,
  isSync: boolean,
): MaybeAsync<ValidationResult> {
  const declaration = new Declaration();
  if (options.label !== undefined) declaration.labels.set(ATTRIBUTE, options.label);
  const type = new ModelType(validator.constructor.name, [declaration]);
  const rule = { validator, attributes: [ATTRIBUTE], unsafe: [], declaredBy: undefined, origin: validator };
  const session = new Session(options, isSync);
  const run = session.add(new ValueRun({ session, source: { [ATTRIBUTE]: value }, type }));
  run.plan = new Plan([new Step(type.name, rule, [new Attribute(ATTRIBUTE)], 0)]);
  return runSession(session);
}
