import type { EntityManager } from 'typeorm';
import type { RuleTarget } from '../core/rule/declarations';
import { isNewRecord } from '../core/record/classify';
import type { ModelType } from '../core/plan/model-type';
import type { Run, RunSetup } from '../core/run/run';
import type { Session } from '../core/run/session';
import { environment } from '../core/record/table-hooks';
import { ColumnAttribute } from './row/column-attribute';
import { dataSourceOf, enabledMetadata, metadataIn } from './table/data-sources';
import { managerFor } from './row/find-manager';
import { inferredPlanAhead } from './inference/plan';
import { isPrimaryKeyGuarded } from './inference/primary-key-rule';
import { RowRun } from './row/row-run';
import { Row } from './row/row';
import { isTracked } from './row/snapshot';
import { shapeOf } from './table/shape-from-metadata';
import { ownsChildren, type Table, tableOf } from './table/table';

declare module '../core/rule/context' {
  interface StorageTypes {
    manager: EntityManager;
  }
}

function tableFor({ target }: ModelType, manager?: EntityManager): Table | undefined {
  const metadata = target && (manager ? metadataIn(dataSourceOf(manager), target) : enabledMetadata(target));
  return metadata && tableOf(metadata);
}

function rowsOf(session: Session): NonNullable<Row['siblings']> {
  return {
    get(source) {
      const run = session.runOf(source);
      return run instanceof RowRun ? run.row : undefined;
    },
  };
}

/** A run outside a write, or for a record that `nested` reaches and the write does not. */
function createRun(setup: RunSetup): Run | undefined {
  const { session, source, type, parent, path } = setup;
  const property = parent instanceof RowRun ? path!.filter((key) => typeof key === 'string').join('.') : '';
  const member = parent instanceof RowRun ? parent.memberOf(property) : undefined;
  if (member?.embedded) return (parent as RowRun).embed(setup, property);
  const table = tableFor(type, session.options.manager);
  if (!table) return undefined;

  const row = new Row(table, source, { siblings: rowsOf(session), scenario: setup.scenario });
  if (member?.relation && ownsChildren(member.relation))
    row.linkTo((parent as RowRun).row.source, member.relation.inverseRelation!);
  row.isNew = isNewRecord(source, type) || (row.hasUnloadedKey && isPrimaryKeyGuarded(row));
  const run = new RowRun(setup, row);
  const inferred = inferredPlanAhead(table, type.plan(run.scenario, run.isNew), run.isNew, row);
  run.followUp = setup.attributes ? inferred?.narrowedTo(setup.attributes) : inferred;
  return run;
}

environment.tables = {
  createRun,
  managerFor,
  shapeOf,

  targetOf(run, attribute, value): RuleTarget | undefined {
    const relation = run instanceof RowRun ? run.memberOf(attribute)?.relation : undefined;
    if (relation) return tableOf(relation.inverseEntityMetadata.findInheritanceMetadata(value)).target;
    const shape = shapeOf(run.type);
    return (shape?.relations.get(attribute)?.target ?? shape?.embeddeds.get(attribute))?.();
  },

  isUntracked(type) {
    const table = tableFor(type);
    return table ? !isTracked(table) : [...(shapeOf(type)?.columns.values() ?? [])].some(({ isPrimary }) => isPrimary);
  },

  foreignKeyOf(run, attribute) {
    if (!(run instanceof RowRun)) return undefined;
    const { relation, columns = [] } = run.memberOf(attribute) ?? {};
    const key = relation && columns[0] && run.row.written(columns[0]);
    // A related record that has no key yet is there all the same.
    return key === null && run.row.related(relation!) ? undefined : key;
  },

  inferredRules(type, plan, isNew) {
    const table = tableFor(type);
    const steps = (table && inferredPlanAhead(table, plan, isNew)?.steps) ?? [];
    return steps
      .filter(({ attribute }) => !(attribute instanceof ColumnAttribute && attribute.column.transformer))
      .map(({ rule }) => rule);
  },
};
