import type { Plan } from '../plan/plan';
import type { ValidatorLike } from '../rule/validator-like';
import { groupBy, remember } from '../util/values';

/** What a scenario says about one active attribute. */
export interface Grant {
  readonly path: readonly string[];
  readonly isSafe: boolean;
  readonly validators: readonly ValidatorLike[];
}

/** What may be loaded into one property. */
export interface Permit {
  readonly name: string;
  /** Whether the property itself is safe, and not just something inside it. */
  readonly isSafe: boolean;
  readonly validators: readonly ValidatorLike[];
  /** The grants for dotted names, with paths that start inside the property. */
  readonly inner: readonly Grant[];
}

const grantsByPlan = new WeakMap<Plan, readonly Grant[]>();
const permitsByGrants = new WeakMap<readonly Grant[], readonly Permit[]>();

export function grantsOf(plan: Plan): readonly Grant[] {
  return remember(grantsByPlan, plan, () =>
    plan.active.map((name) => ({
      path: name.split('.'),
      isSafe: plan.safe.includes(name),
      validators: plan.steps.filter((step) => step.attribute.name === name).map((step) => step.validator),
    })),
  );
}

function permitOf([name, grants]: [string, Grant[]]): Permit {
  const own = grants.filter(({ path }) => path.length === 1);
  return {
    name,
    isSafe: own.length > 0 && own.every(({ isSafe }) => isSafe),
    validators: own.flatMap(({ validators }) => validators),
    inner: grants.filter(({ path }) => path.length > 1).map((grant) => ({ ...grant, path: grant.path.slice(1) })),
  };
}

export function permitsOf(grants: readonly Grant[]): readonly Permit[] {
  return remember(permitsByGrants, grants, () =>
    [...groupBy(grants, ({ path }) => path[0]!)]
      .map(permitOf)
      .filter(({ name }) => name !== '__proto__' && name !== 'constructor')
      .filter(({ isSafe, inner }) => isSafe || inner.some((grant) => grant.isSafe)),
  );
}
