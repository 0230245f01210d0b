import type { EntityManager } from 'typeorm';
import { typeOfModel } from '../../core/record/classify';
import { below, type Issue, type Path, pathOf, WHOLE_MODEL } from '../../core/rule/issues';
import { RunContext } from '../../core/run/field';
import { Run } from '../../core/run/run';
import { type CallOptions, Session } from '../../core/run/session';
import { canApplyFilter, rowsWithin } from '../lookup/filter-match';
import { FilteredTable } from '../lookup/sql/filtered-table';
import { QueryBatcher } from '../lookup/sql/query-batcher';
import type { Row } from '../row/row';
import type { DriverError } from '../table/driver-error';
import { type LateRule, lateRuleFor } from './late-rules';

/** A record that the database's error may be about. */
interface Suspect {
  readonly row: Row;
  readonly run: Run;
  readonly rule: LateRule;
}

function pathInCall({ origin: { owner, path = [] } }: Row): Path {
  return owner ? [...pathInCall(owner), ...path] : path;
}

/** Keeps those that pass the test, unless none does. */
function narrowed(suspects: Suspect[], keep: (suspect: Suspect) => boolean): Suspect[] {
  const kept = suspects.filter(keep);
  return kept.length > 0 ? kept : suspects;
}

/** Has the database apply a check constraint's condition to the values of each record. */
async function failingCondition(suspects: Suspect[], manager: EntityManager): Promise<Suspect[]> {
  const { row, rule } = suspects[0]!;
  if (rule.condition === undefined) return [];
  const batcher = new QueryBatcher(manager);
  const failing = new FilteredTable(row.table, true, `NOT (${rule.condition})`);
  if (!canApplyFilter(batcher, failing)) return [];
  const rows = await rowsWithin(
    batcher,
    failing,
    suspects.map((suspect) => suspect.row),
  );
  return suspects.filter((suspect) => rows.has(suspect.row));
}

/** PostgreSQL shows the refused row or key, before the stored key that it conflicts with. */
function isShownIn({ text }: DriverError, { row, rule }: Suspect): boolean {
  const wordsOf = (value: unknown) =>
    String(value)
      .split(/[^\p{L}\d-]+/u)
      .filter(Boolean);
  const shown = new Set(wordsOf(text.split(' conflicts with ')[0]));
  const values = rule.columns.flatMap((column) => row.supplied(column));
  return values.every(
    (value) =>
      (typeof value !== 'string' && !Number.isInteger(value)) || wordsOf(value).every((word) => shown.has(word)),
  );
}

/** The records that the error is about, or none if there is no telling. */
async function culpritsAmong(
  error: DriverError,
  suspects: Suspect[],
  manager: EntityManager | undefined,
): Promise<Suspect[]> {
  const isNul = error.objection === 'character' && suspects[0]!.row.table.family !== 'mysql';
  if (isNul || error.objection === 'syntax' || suspects.length === 1) return suspects;
  const failing = manager ? await failingCondition(suspects, manager) : [];
  if (failing.length > 0) return failing;
  const shown = suspects.filter((suspect) => isShownIn(error, suspect));
  return shown.length === 1 ? shown : [];
}

function wordIssues({ run, rule }: Suspect): Issue[] {
  const context = new RunContext(run);
  for (const { attribute, alias, failure = {}, options } of rule.issues) {
    const value = attribute === WHOLE_MODEL ? undefined : context.get(attribute);
    context.report(pathOf(attribute), attribute, value, failure, alias, options);
  }
  return run.issues;
}

/**
 * The issues for an error that no lookup explains, or none if no rule claims it. `canAsk` says that the manager can still
 * run a query, which it cannot in a failed PostgreSQL transaction.
 */
export async function lateIssuesFor(
  error: DriverError,
  rows: readonly Row[],
  options: CallOptions & { readonly manager: EntityManager },
  canAsk: boolean,
): Promise<Issue[]> {
  const session = new Session(options);
  let suspects = rows.flatMap((row) => {
    const { source, activeScenario: scenario, table, isNew } = row;
    const run = new Run({ session, source, scenario, type: typeOfModel(source, table.target) }, { isNew });
    const rule = row.isReference ? undefined : lateRuleFor(error, row, run.plan, options.context);
    return rule ? [{ row, run, rule }] : [];
  });
  if (suspects.length === 0) return [];
  suspects = narrowed(suspects, ({ row }) => row.table.metadata.tableName === error.table);
  suspects = narrowed(suspects, ({ row, rule }) => row.changes(rule.columns));
  const culprits = await culpritsAmong(error, suspects, canAsk ? options.manager : undefined);
  if (culprits.length > 0)
    return culprits.flatMap((culprit) => wordIssues(culprit).map((issue) => below(pathInCall(culprit.row), issue)));
  // The rows of one update() all have the same path. Otherwise the issue belongs to the whole call.
  const sharePath = suspects.every(({ row }) => pathInCall(row).length === 0);
  return wordIssues(suspects[0]!).map((issue) => (sharePath ? issue : { ...issue, path: [] }));
}
