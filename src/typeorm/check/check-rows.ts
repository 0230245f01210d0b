import type { EntityManager } from 'typeorm';
import type { Issue } from '../../core/rule/issues';
import type { CallOptions } from '../../core/run/session';
import type { Trusts, ViolatedConstraint, WriteFacts } from '../lookup/shared-state';
import type { Row } from '../row/row';
import { mayExcuse, withChangesOnly } from './changed-only';
import { WriteSession, type Selection } from './write-session';

/** One check of a write's rows. */
export interface Check {
  readonly selection: Selection;
  readonly manager: EntityManager;
  /** Set for the check that follows the listeners: the records for which they have run. */
  readonly records?: ReadonlySet<object> | undefined;
  /** Set for the checks that follow a refusal by the database. */
  readonly violation?: ViolatedConstraint | undefined;
  readonly cause?: Error | undefined;
  /** Set where lookups may be left to constraints. */
  readonly trusts?: Trusts | undefined;
}

export interface Outcome {
  readonly issues: readonly Issue[];
  /** Whether the mode `changed` lets the issues pass. */
  readonly isExcused: boolean;
  /** Whether a constraint may still refuse what a lookup has accepted. */
  readonly isAtRisk: boolean;
  /** Whether any lookup was left to its constraint. */
  readonly hasTrusted: boolean;
}

type CallFacts = Pick<WriteFacts, 'rows' | 'orphans' | 'conflictKeys' | 'keyHolders'>;

/** Runs the rules on some rows of a write. Under the mode `changed`, invalid rows are judged again by their changes alone. */
export async function checkRows(
  page: readonly Row[],
  { selection, manager, violation, cause, trusts }: Check,
  callFacts: CallFacts,
  { locale, context }: CallOptions,
): Promise<Outcome> {
  let isAtRisk = false;
  let hasTrusted = false;
  const judge = async (judged: readonly Row[], { rows, orphans, conflictKeys, keyHolders }: CallFacts) => {
    const trust = trusts && { test: trusts, putOff: [] };
    const facts: WriteFacts = { rows, orphans, conflictKeys, keyHolders, violation, trust, isAtRisk: false };
    const session = new WriteSession({ manager, locale, context }, facts, selection);
    const issues = await session.check(judged);
    isAtRisk ||= facts.isAtRisk === true;
    hasTrusted ||= Boolean(trust?.putOff.length);
    return { session, issues };
  };
  const { session, issues } = await judge(page, callFacts);
  if (issues.length === 0 || cause || !page.some(mayExcuse)) return { issues, isExcused: false, isAtRisk, hasTrusted };

  const copies = new Map(withChangesOnly(page).map((copy, at) => [page[at]!, copy]));
  const rows = callFacts.rows.map((row) => copies.get(row) ?? row);
  const second = await judge([...copies.values()], { ...callFacts, rows, keyHolders: new Map() });
  const isExcused = second.issues.length === 0;
  if (isExcused) session.accept();
  return { issues: isExcused ? issues : second.issues, isExcused, isAtRisk, hasTrusted };
}
