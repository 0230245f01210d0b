import type { DataSource, EntityMetadata, EntityTarget, ObjectLiteral } from 'typeorm';
import { nameOfTarget } from '../../core/rule/declarations';
import { RuleConfigError } from '../../core/rule/errors';
import { Table, tableOf } from '../table/table';
import type { AuditOptions } from './types';

/** Infers rules without changing the options of a data source that may be serving requests. */
class InferringTable extends Table {
  constructor(
    metadata: EntityMetadata,
    private readonly mode: true | 'exact',
  ) {
    super(metadata);
  }

  override get inference(): boolean | 'exact' {
    return this.type.infers ?? this.mode;
  }
}

/** Whether an application saves rows of it, which it does not for a view or a junction table. */
export function holdsRecords({ tableType, isJunction, isClosureJunction }: EntityMetadata): boolean {
  return tableType !== 'view' && !isJunction && !isClosureJunction;
}

function familyNamed(dataSource: DataSource, target: EntityTarget<ObjectLiteral>): EntityMetadata[] {
  if (!dataSource.hasMetadata(target)) {
    const name = typeof target === 'string' ? target : 'name' in target ? target.name : nameOfTarget(target);
    const known = dataSource.entityMetadatas.filter(holdsRecords).map((metadata) => metadata.name);
    throw new RuleConfigError(`The data source has no entity "${name}". It has ${known.join(', ') || 'none'}.`);
  }
  const metadata = dataSource.getMetadata(target);
  if (holdsRecords(metadata)) return [metadata, ...metadata.childEntityMetadatas];
  throw new RuleConfigError(`${metadata.name} is a view or a junction table, whose rows are never validated.`);
}

/** The entities to audit, each once. An audit of nothing would pass, so that is an error. */
export function tablesToAudit(dataSource: DataSource, { entities, scenario, infer }: AuditOptions): Table[] {
  const choose = (family: readonly EntityMetadata[], name?: string) => {
    const subject = name === undefined ? 'No entity has' : `${name} has no`;
    const tables = family.map((metadata) => (infer ? new InferringTable(metadata, infer) : tableOf(metadata)));
    const checked = tables.filter((table) => table.isChecked);
    if (checked.length === 0) throw new RuleConfigError(`${subject} rules. Declare some, or have them inferred.`);
    const chosen = checked.filter(({ type }) => scenario === undefined || type.scenarios.includes(scenario));
    if (chosen.length > 0) return chosen;
    const known = new Set(checked.flatMap(({ type }) => type.scenarios));
    throw new RuleConfigError(`${subject} scenario "${scenario}". There are ${[...known].join(', ')}.`);
  };
  if (!entities?.length) return choose(dataSource.entityMetadatas.filter(holdsRecords));
  const families = entities.map((target) => familyNamed(dataSource, target));
  const tables = families.flatMap((family) => choose(family, family[0]!.name));
  return [...new Map(tables.map((table) => [table.metadata, table])).values()];
}
