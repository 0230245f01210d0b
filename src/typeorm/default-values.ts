import type { EntityManager } from 'typeorm';
import { assertModel, typeOfModel } from '../core/record/classify';
import type { ScenarioOptions } from '../core/record/scenarios';
import { RuleConfigError } from '../core/rule/errors';
import { defaultOf, GENERATED } from './table/column-default';
import { dataSourceOf, enabledMetadata, metadataIn } from './table/data-sources';

export interface DefaultValuesOptions extends Pick<ScenarioOptions, 'target'> {
  /** Names the data source. Default: an enabled one that has the entity. */
  manager?: EntityManager;
}

/**
 * Fills each undefined column of a record with the constant default that its entity declares, as a form for a new record
 * needs it. What the database works out, such as `now()`, is left to the database.
 *
 * @example
 * const task = loadDefaultValues(new Task()); // task.status is 'open'
 */
export function loadDefaultValues<Entity extends object>(record: Entity, options: DefaultValuesOptions = {}): Entity {
  assertModel(record);
  const { manager } = options;
  const { target, name } = typeOfModel(record, options.target);
  const metadata = target && (manager ? metadataIn(dataSourceOf(manager), target) : enabledMetadata(target));
  if (!metadata) {
    const reason = 'loadDefaultValues() needs an entity of an initialized data source, enabled or given as "manager".';
    throw new RuleConfigError(reason, { className: name });
  }
  for (const column of metadata.columns) {
    if (column.default === undefined || column.isVirtual || column.isVersion || column.isDiscriminator) continue;
    const value = defaultOf(column);
    if (value !== GENERATED && column.getEntityValue(record) === undefined) column.setEntityValue(record, value);
  }
  return record;
}
