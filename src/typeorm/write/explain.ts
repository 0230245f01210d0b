import type { EntityManager } from 'typeorm';
import type { Step } from '../../core/plan/step';
import { ValidationError } from '../../core/rule/errors';
import { isObject } from '../../core/util/values';
import type { ViolatedConstraint } from '../lookup/shared-state';
import { lookupOf } from '../lookup/steps';
import { DriverError } from '../table/driver-error';
import type { Table } from '../table/table';
import { Violation } from './violation';

/** A write that the database has refused, and how far it can still be asked about it. */
export interface FailedWrite {
  readonly tables: readonly Table[];
  readonly manager: EntityManager;
  /** Whether nothing of it is left in the database. */
  readonly isUndone: boolean;
  /** Whether its transaction takes no more statements, as PostgreSQL's after an error. */
  readonly isAborted: boolean;
  /** Whether lookups were left to constraints, and are still to run. */
  readonly hasTrusted: boolean;
  /** Runs these steps again, and throws their refusal. */
  checkAgain(keep: (step: Step) => boolean, cause: Error, violation?: ViolatedConstraint): Promise<void>;
  /** Throws the refusal of the rules that only the database can check, such as a check constraint's. */
  checkLateRules(error: DriverError): Promise<void>;
}

async function askLookups(violation: Violation, write: FailedWrite): Promise<void> {
  const { cause } = violation;
  const isOfKind = (step: Step) => lookupOf(step)?.alias === violation.alias;
  // The other row is committed by now, so the rules can simply be asked again.
  const canAsk = write.isUndone && !write.isAborted;
  if (canAsk) await write.checkAgain(isOfKind, cause);
  if (!(await violation.identify(write.tables, write.isAborted ? undefined : write.manager))) return;
  // The constraint may be stricter than its rule: about '', or about a value that another row is yet to give up.
  if (canAsk) await write.checkAgain(isOfKind, cause, { backs: violation.backs, blame: () => undefined });
  // Or the transaction has failed, or reads from a snapshot that is older than the other row.
  await write.checkAgain(isOfKind, cause, violation);
}

async function refusalFrom(asking: Promise<void>): Promise<ValidationError | undefined> {
  try {
    await asking;
  } catch (verdict) {
    if (verdict instanceof ValidationError) return verdict;
  }
  return undefined;
}

/** The ValidationError that a rule has for what the database refused, or else `error` as it is. */
export async function explain(error: unknown, write: FailedWrite, hasLookups: boolean): Promise<unknown> {
  const driverError = DriverError.of(error);
  const violation = hasLookups ? Violation.of(error) : undefined;
  // The database names only the first thing that it objects to.
  if (write.hasTrusted && write.isUndone && isObject(error) && 'driverError' in error) {
    const cause = driverError?.cause ?? new Error('The database refused the write.');
    const refusal = await refusalFrom(write.checkAgain((step) => lookupOf(step) !== undefined, cause));
    if (refusal) return refusal;
  }
  const refusal = violation && (await refusalFrom(askLookups(violation, write)));
  return refusal ?? (driverError && (await refusalFrom(write.checkLateRules(driverError)))) ?? error;
}
