import { typeOf } from './plan/model-type';
import { assertModel, typeOfModel } from './record/classify';
import type { ScenarioOptions } from './record/scenarios';
import type { Shape } from './record/shape';
import { peekState } from './record/state';
import { environment, shapeOf } from './record/table-hooks';
import { Attribute } from './rule/attribute';
import { RuleConfigError } from './rule/errors';
import { Session } from './run/session';
import { isObject, setOwn } from './util/values';

export interface Change {
  /** Undefined for a new record, and for a column that was not loaded. */
  readonly old: unknown;
  readonly new: unknown;
}

/** What the record's own row holds: its columns, also embedded ones, and the relations whose key it has. */
function attributesOf(record: unknown, shape: Shape | undefined): string[] {
  if (!isObject(record)) return [];
  if (!shape) return Object.keys(record);
  const owned = [...shape.relations].filter(([, { kind, isHeldByTarget, isLazy }]) => {
    return kind === 'to-one' && !isHeldByTarget && !isLazy;
  });
  const embedded = [...shape.embeddeds].flatMap(([property, targetOf]) => {
    const target = targetOf();
    return attributesOf(record[property], shapeOf(target && typeOf(target))).map((name) => `${property}.${name}`);
  });
  return [...shape.columns.keys(), ...owned.map(([name]) => name), ...embedded];
}

/**
 * The attributes that have changed since the record was loaded or saved. For a new record, those that have a value.
 *
 * @example
 * order.status = 'paid';
 * changesOf(order); // { status: { old: 'new', new: 'paid' } }
 */
export function changesOf(model: object, options: Pick<ScenarioOptions, 'target'> = {}): Record<string, Change> {
  assertModel(model);
  const type = typeOfModel(model, options.target);
  if (!peekState(model)?.stored && environment.tables?.isUntracked(type)) {
    const reason = 'changesOf() needs an entity of an enabled data source, which has a rule or extends ActiveRecord.';
    throw new RuleConfigError(reason, { className: type.name });
  }
  // A run compares values as the rules do, by what their columns would store.
  const session = new Session({});
  const run = session.start({ session, source: model, type });
  const changes: Record<string, Change> = {};
  for (const name of attributesOf(model, shapeOf(type))) {
    const attribute = new Attribute(name);
    const value = attribute.read(model);
    if (value !== undefined && !run.isUnchanged(attribute, value))
      setOwn(changes, name, { old: run.old(attribute), new: value });
  }
  return changes;
}
