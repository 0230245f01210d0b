import type { RuleTarget } from '../../core/rule/declarations';
import { typeOf } from '../../core/plan/model-type';
import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import { remember } from '../../core/util/values';
import type { Table } from '../table/table';

/** An entity or an object embedded in it. */
export interface Part {
  readonly target: RuleTarget;
  /** The path of the embedded object with a closing dot, or nothing for the entity itself. */
  readonly prefix: string;
}

export function partsOf({ target, metadata }: Table): Part[] {
  const embedded = metadata.allEmbeddeds.flatMap(({ type, propertyPath }) =>
    typeof type === 'function' ? [{ target: type as RuleTarget, prefix: `${propertyPath}.` }] : [],
  );
  return [{ target, prefix: '' }, ...embedded];
}

/** Whether a stored row has everything that the step is known to read. */
function isAboutStored(step: Step, table: Table, { target, prefix }: Part): boolean {
  const isStored = (name: string) => {
    const path = prefix + name;
    return (
      table.member(path) !== undefined ||
      (step.validator.isLookup && table.columnsOf(path).length > 0) ||
      table.metadata.columns.some((column) => !column.isVirtual && path.startsWith(`${column.propertyPath}.`)) ||
      typeOf(target).member(name)?.get !== undefined
    );
  };
  // A column holds the name or the bytes of an upload, never the upload.
  return step.validator.valueType !== 'file' && step.reads.every(isStored);
}

const narrowed = new WeakMap<Table, Map<string, WeakMap<Plan, Plan>>>();

/** The plan without the rules about what only a request has, such as a repeated password or a captcha. */
export function storedPlan(plan: Plan, table: Table, part: Part): Plan {
  const byPrefix = remember(narrowed, table, () => new Map<string, WeakMap<Plan, Plan>>());
  const plans = remember(byPrefix, part.prefix, () => new WeakMap<Plan, Plan>());
  return remember(plans, plan, () => plan.filter((step) => isAboutStored(step, table, part)));
}
