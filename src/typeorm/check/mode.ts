import type { Issue } from '../../core/rule/issues';
import { RuleConfigError } from '../../core/rule/errors';
import { currentDefaults } from '../../core/run/defaults';
import { abandon, isPromise } from '../../core/util/maybe-async';
import { optionsOf, type ValidationMode } from '../table/data-sources';
import type { Table } from '../table/table';

export const MODES: readonly unknown[] = ['report', 'changed', 'enforce'] satisfies ValidationMode[];

/** Whether a write in this chain of calls runs rules at all, given its own `validate` option. */
export function validates(option?: boolean): boolean {
  return option ?? currentDefaults()?.validate ?? true;
}

export function modeOf({ dataSource, metadata }: Table): ValidationMode {
  const option = optionsOf(dataSource)?.mode ?? 'enforce';
  if (typeof option !== 'function') return option;
  const mode = option(metadata);
  if (MODES.includes(mode)) return mode;
  throw new RuleConfigError(`the "mode" function gave ${String(mode)}. It has ${MODES.join(', ')}.`, {
    className: metadata.name,
  });
}

/** Whether the table's rules may change or refuse a write. */
export function isEnforced(table: Table): boolean {
  return modeOf(table) !== 'report';
}

/** Logs an error that must not fail the write. */
export function warn({ dataSource, metadata }: Table, what: string, error: unknown): void {
  dataSource.logger.log('warn', `typeorm-rules: ${what} of ${metadata.name} failed: ${String(error)}`);
}

/** Tells `onInvalid` of a write that has issues. */
export function reportInvalid(table: Table, issues: readonly Issue[], isRefused: boolean): void {
  const onFailure = (error: unknown) => warn(table, 'onInvalid', error);
  try {
    const answer = optionsOf(table.dataSource)?.onInvalid?.({ entity: table.metadata.name, issues, isRefused });
    if (isPromise(answer)) abandon(Promise.resolve(answer).catch(onFailure));
  } catch (error) {
    onFailure(error);
  }
}
