import { overlap } from '../rule/attribute';
import { itemRuleOf, traitsOf } from '../rule/inspect';
import type { ValidatorLike } from '../rule/validator-like';
import type { Step } from './step';

/** Steps that run at once: one step, or several lookups that share a round trip. */
export type Stage = readonly Step[];

function reads(step: Step, attribute: string): boolean {
  return step.reads.some((name) => overlap(name, attribute));
}

/** A step is skipped where an attribute that it reads has failed, so it must know the earlier lookup's verdict. */
function canShareStage(earlier: Step, later: Step): boolean {
  return !earlier.mayReadAnything && !later.mayReadAnything && !reads(later, earlier.attribute.name);
}

function innermost(validator: ValidatorLike): ValidatorLike {
  const inner = itemRuleOf(validator);
  return inner ? innermost(inner) : validator;
}

/** Whether a rule that is listed after a lookup can run before it, with the same verdict for both. */
function canOvertake(step: Step, lookup: Step): boolean {
  const validator = innermost(step.validator);
  // The user's code and a nested model's rules may read or change anything.
  if (step.seesModel || step.mayReadAnything || validator.alias === 'nested') return false;
  const { writes, writesTo } = traitsOf(validator);
  // A lookup's filter may depend on any column of the call's other records.
  if ((writes || writesTo) && 'filter' in lookup.validator.options) return false;
  const affected = [...step.attributes.map(({ name }) => name), ...(writesTo ? [writesTo] : [])];
  return canShareStage(lookup, step) && !affected.some((name) => reads(lookup, name));
}

function group(steps: readonly Step[], mayOvertake: typeof canOvertake): Stage[] {
  const stages: Stage[] = [];
  let waiting: Step[] = [];
  for (const step of steps) {
    const { isLookup } = step.validator;
    if (!waiting.every((lookup) => (isLookup ? canShareStage(lookup, step) : mayOvertake(step, lookup)))) {
      stages.push(waiting);
      waiting = [];
    }
    if (isLookup) waiting.push(step);
    else stages.push([step]);
  }
  return waiting.length > 0 ? [...stages, waiting] : stages;
}

/** The steps as they are listed, with neighbouring lookups together. */
export function stagesOf(steps: readonly Step[]): Stage[] {
  return group(steps, () => false);
}

/** The steps with each lookup put off until it can join later ones, or nothing if that saves no round trip. */
export function regroupedStagesOf(steps: readonly Step[], listed: readonly Stage[]): Stage[] | undefined {
  if (listed.filter(([first]) => first!.validator.isLookup).length < 2) return undefined;
  const stages = group(steps, canOvertake);
  return stages.length < listed.length ? stages : undefined;
}
