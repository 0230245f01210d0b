import type { EntityManager, EntityTarget, ObjectLiteral } from 'typeorm';
import { RuleConfigError } from '../../core/rule/errors';
import type { Run } from '../../core/run/run';
import type { Step } from '../../core/plan/step';
import { enclosingManager } from '../connection/transactions';
import { enabledDataSources, metadataIn } from '../table/data-sources';

/**
 * The manager of the call, or else that of the one enabled data source that knows the model's entity or `other`. Inside
 * its `transaction()`, that is the transaction's.
 */
export function managerFor(run: Run, step?: Step, other?: EntityTarget<ObjectLiteral>): EntityManager {
  const { manager } = run.session.options;
  if (manager) return manager;
  const enabled = enabledDataSources();
  let candidates = enabled.filter((dataSource) => other !== undefined && dataSource.hasMetadata(other));
  for (let member: Run | undefined = run; member; member = member.parent) {
    const { target } = member.type;
    const knowing = enabled.filter((dataSource) => target && metadataIn(dataSource, target));
    if (knowing.length > 0) candidates = knowing;
  }
  // A form whose own rule asks for a manager names no entity.
  if (candidates.length === 0 && !step) candidates = enabled;
  if (candidates.length === 1) return enclosingManager(candidates[0]!) ?? candidates[0]!.manager;
  const reason =
    candidates.length === 0
      ? 'no enabled, initialized data source knows the entity. Call enableValidation(dataSource), or pass { manager }.'
      : 'several enabled data sources know the entity. Pass { manager } to say which one to ask.';
  throw step?.mistake(reason) ?? new RuleConfigError(reason, { className: run.type.name });
}
