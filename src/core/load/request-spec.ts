import { lineageOf, type ModelClass, type RuleTarget } from '../rule/declarations';
import { RuleConfigError } from '../rule/errors';
import type { ModelType } from '../plan/model-type';
import type { Limits } from '../util/limits';

/** What `load()` does with a key that is not safe. */
export type UnknownKeys = 'ignore' | 'refuse';

/** What `createDto()` was given. */
export interface RequestSpec extends Limits {
  /** The entity, or other model, whose rules the request class borrows. */
  readonly source: RuleTarget;
  readonly scenario?: string;
  readonly pick?: readonly string[];
  readonly partial?: boolean;
  readonly unknown?: UnknownKeys;
}

/** By the base class that `createDto()` returned. */
export const requestSpecs = new WeakMap<RuleTarget, RequestSpec>();

/** Nothing, unless `target` is a request class. */
export function requestSpecOf(target: unknown): RequestSpec | undefined {
  if (typeof target !== 'function') return undefined;
  return lineageOf(target as ModelClass)
    .map((member) => requestSpecs.get(member))
    .find(Boolean);
}

export function assertUnknownKeys(option: unknown): void {
  if (option === undefined || option === 'ignore' || option === 'refuse') return;
  throw new TypeError(`Option "unknown" takes 'ignore' or 'refuse'.`);
}

/** Whether the request changes a stored record, which is not at hand. */
export function changesStoredRecord({ partial, scenario }: RequestSpec): boolean {
  return partial === true || scenario === 'update';
}

const isWithin = (attribute: string, picked: string) => attribute === picked || attribute.startsWith(`${picked}.`);

/** The source's active attributes that the request takes, with a leading `!` on a part that is not safe. */
export function pickedAttributes(source: ModelType, spec: RequestSpec): string[] {
  const { active, safe } = source.plan(spec.scenario, !changesStoredRecord(spec));
  const { pick = safe } = spec;
  const unsafe = pick.find((picked) => !safe.some((attribute) => isWithin(attribute, picked)));
  if (unsafe !== undefined) {
    const reason = `it is not safe in the scenario "${spec.scenario ?? 'default'}", so a request class cannot pick it.`;
    throw new RuleConfigError(reason, { className: source.name, attribute: unsafe });
  }
  return active
    .filter((attribute) => pick.some((picked) => isWithin(attribute, picked)))
    .map((attribute) => (safe.includes(attribute) ? attribute : `!${attribute}`));
}
