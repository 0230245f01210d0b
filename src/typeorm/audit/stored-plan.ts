import type { RuleTarget } from '../../core/rule/declarations';
import { type ModelType, typeOf } from '../../core/plan/model-type';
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

function hasGetter({ modelClass }: ModelType, name: string): boolean {
  let holder = modelClass?.prototype as object | null | undefined;
  while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder) as object | null;
  return !!holder && Object.getOwnPropertyDescriptor(holder, name)?.get !== undefined;
}

/** Whether a stored row has everything that the step is known to read. */
function isAboutStored(step: Step, table: Table, { target, prefix }: Part): boolean {
  const isStored = (name: string) => {
    const path = prefix + name;
    return (
      table.member(path) !== undefined ||
      (step.validator.isLookup && table.columnsOf(path).length > 0) ||
      table.metadata.columns.some((column) => !column.isVirtual && path.startsWith(`${column.propertyPath}.`)) ||
      hasGetter(typeOf(target), name)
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
