import type { Plan } from '../plan/plan';
import type { ValidatorLike } from '../rule/validator-like';
import { RecentMap } from '../util/recent-map';
import { groupBy, remember } from '../util/values';

/** Whether `load()` may assign one active attribute in a scenario, and the rules that the attribute has there. */
export interface AttributeAccess {
  readonly path: readonly string[];
  readonly isSafe: boolean;
  readonly validators: readonly ValidatorLike[];
}

/** What may be loaded into one property. It gathers the attributes `address` and `address.city` under `address`. */
export interface PropertyAccess {
  readonly name: string;
  /** Whether the property itself is safe, and not just something inside it. */
  readonly isSafe: boolean;
  readonly validators: readonly ValidatorLike[];
  /** The dotted attributes, with paths that start inside the property. */
  readonly inner: readonly AttributeAccess[];
}

const attributesByPlan = new RecentMap<Plan, readonly AttributeAccess[]>();
const propertiesByAttributes = new WeakMap<readonly AttributeAccess[], readonly PropertyAccess[]>();

export function attributeAccessOf(plan: Plan): readonly AttributeAccess[] {
  return remember(attributesByPlan, plan, () =>
    plan.active.map((name) => ({
      path: name.split('.'),
      isSafe: plan.safe.includes(name),
      validators: plan.steps.filter((step) => step.attribute.name === name).map((step) => step.validator),
    })),
  );
}

function toPropertyAccess([name, attributes]: [string, AttributeAccess[]]): PropertyAccess {
  const own = attributes.filter(({ path }) => path.length === 1);
  return {
    name,
    isSafe: own.length > 0 && own.every(({ isSafe }) => isSafe),
    validators: own.flatMap(({ validators }) => validators),
    inner: attributes
      .filter(({ path }) => path.length > 1)
      .map((attribute) => ({ ...attribute, path: attribute.path.slice(1) })),
  };
}

export function propertyAccessOf(attributes: readonly AttributeAccess[]): readonly PropertyAccess[] {
  return remember(propertiesByAttributes, attributes, () =>
    [...groupBy(attributes, ({ path }) => path[0]!)]
      .map(toPropertyAccess)
      .filter(({ name }) => name !== '__proto__' && name !== 'constructor')
      .filter(({ isSafe, inner }) => isSafe || inner.some((attribute) => attribute.isSafe)),
  );
}
