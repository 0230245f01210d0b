import type { EntityManager } from 'typeorm';
import type { RuleTarget } from '../core/declarations';
import { isNewRecord } from '../core/identity';
import type { ModelType } from '../core/model-type';
import type { Run, RunSetup } from '../core/run';
import type { Session } from '../core/session';
import { environment } from '../core/storage';
import { ColumnAttribute } from './column-attribute';
import { dataSourceOf, enabledMetadata, metadataIn } from './data-sources';
import { managerFor } from './find-manager';
import { inferredPlanAhead } from './inference/plan';
import { isPrimaryKeyGuarded } from './lookup/key-guard';
import { RecordRun } from './record-run';
import { Row } from './row';
import { shapeOf } from './shape';
import { ownsChildren, type Table, tableOf } from './table';

declare module '../core/context' {
  interface StorageTypes {
    manager: EntityManager;
  }
}

function tableFor({ target }: ModelType, manager?: EntityManager): Table | undefined {
  const metadata = target && (manager ? metadataIn(dataSourceOf(manager), target) : enabledMetadata(target)[0]);
  return metadata && tableOf(metadata);
}

function rowsOf(session: Session): NonNullable<Row['siblings']> {
  return {
    get(source) {
      const run = session.runOf(source);
      return run instanceof RecordRun ? run.row : undefined;
    },
  };
}

/** A run outside a write, or for a record that `nested` reaches and the write does not. */
function createRun(setup: RunSetup): Run | undefined {
  const { session, source, type, parent, path } = setup;
  const property = parent instanceof RecordRun ? path!.filter((key) => typeof key === 'string').join('.') : '';
  const member = parent instanceof RecordRun ? parent.memberOf(property) : undefined;
  if (member?.embedded) return (parent as RecordRun).embed(setup, property);
  const table = tableFor(type, session.options.manager);
  if (!table) return undefined;

  const row = new Row(table, source, rowsOf(session));
  if (member?.relation && ownsChildren(member.relation))
    row.linkTo((parent as RecordRun).row.source, member.relation.inverseRelation!);
  row.scenario = setup.scenario;
  row.isNew = isNewRecord(source, type) || (row.isStranger && isPrimaryKeyGuarded(row));
  const run = new RecordRun(setup, row);
  const inferred = inferredPlanAhead(table, type.plan(run.scenario, run.isNew), run.isNew);
  run.followUp = setup.attributes ? inferred?.narrowedTo(setup.attributes) : inferred;
  return run;
}

environment.storage = {
  createRun,
  managerFor,
  shapeOf,

  targetOf(run, attribute, value): RuleTarget | undefined {
    const relation = run instanceof RecordRun ? run.memberOf(attribute)?.relation : undefined;
    if (relation) return tableOf(relation.inverseEntityMetadata.findInheritanceMetadata(value)).target;
    const shape = shapeOf(run.type);
    return (shape?.relations.get(attribute)?.target ?? shape?.embeddeds.get(attribute))?.();
  },

  inferredRules(type, plan, isNew) {
    const table = tableFor(type);
    const steps = (table && inferredPlanAhead(table, plan, isNew)?.steps) ?? [];
    return steps
      .filter(({ attribute }) => !(attribute instanceof ColumnAttribute && attribute.column.transformer))
      .map(({ rule }) => rule);
  },
};
