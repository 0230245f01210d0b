import { Attribute } from '../../core/rule/attribute';
import type { Failure } from '../../core/rule/context';
import type { RuleTarget } from '../../core/rule/declarations';
import { WHOLE_MODEL } from '../../core/rule/issues';
import { typeOf } from '../../core/plan/model-type';
import type { Plan } from '../../core/plan/plan';
import type { Step } from '../../core/plan/step';
import { type Bag, isObject, remember, toList } from '../../core/util/values';
import { ColumnAttribute } from '../row/column-attribute';
import type { Row } from '../row/row';
import { typeOfColumn } from '../table/column-type';
import { type Check, checksOf, mentions, uniqueKeysOf } from '../table/constraints';
import type { DriverError } from '../table/driver-error';
import { attributeOf, type Column, kindOf } from '../table/metadata';
import type { Table } from '../table/table';
import { BAD_CHARACTER } from './columns/text';
import { ConstraintValidator } from './constraint';
import { isCheckable } from './constraint-rules';
import { hasDeclaredRule, hasNul, jsonHasNul } from './nul-rules';

// Some rules can be checked only by the write itself: check and exclusion constraints, unique indexes that no lookup
// can compare, characters that a column turns out not to hold, and the syntax of types such as `inet` or `interval`. This
// file finds the one behind a driver's error.

/** An issue that a record gets if the database's error is about it. */
export interface LateIssue {
  readonly attribute: string;
  readonly alias: string;
  readonly failure?: Failure;
  /** Those of a declared rule, such as `message`. */
  readonly options?: Bag;
}

/** The part of a record's row that the database may have objected to. */
export interface LateRule {
  readonly issues: readonly LateIssue[];
  /** The columns that the constraint is known to read. */
  readonly columns: readonly Column[];
  /** What a good row satisfies, for a declared check constraint. */
  readonly condition?: string | undefined;
}

function columnsIn({ expression }: Check, { metadata }: Table): Column[] {
  return metadata.columns.filter((column) => mentions(expression, column));
}

const isConstraintStep = ({ validator }: Step) => validator instanceof ConstraintValidator;

/** The `constraint` rules that apply to the record or to an object embedded in it, and name the constraint. */
function declaredIssues(error: DriverError, { table, source, isNew }: Row, plan: Plan, context: unknown): LateIssue[] {
  const issuesOf = (steps: readonly Step[], model: unknown, prefix = '') =>
    steps
      .filter((step) => isConstraintStep(step) && error.names((step.validator as ConstraintValidator).constraintName))
      .filter((step) => step.holdsFor(isObject(model) ? model : {}, step.attribute, context))
      .map(({ attribute, validator: { alias, options } }) => ({ attribute: prefix + attribute.name, alias, options }));
  const ofEmbeddeds = table.metadata.allEmbeddeds.flatMap(({ type, propertyPath }) => {
    const steps = typeof type === 'function' ? typeOf(type as RuleTarget).plan(undefined, isNew).steps : [];
    return issuesOf(steps, new Attribute(propertyPath).read(source), `${propertyPath}.`);
  });
  return [...issuesOf(plan.steps, source), ...ofEmbeddeds];
}

function ofConstraint(error: DriverError, row: Row, plan: Plan, context: unknown): LateRule | undefined {
  const { table } = row;
  const check = checksOf(table.metadata).find(({ name }) => error.names(name));
  const key = uniqueKeysOf(table.metadata).find(
    ({ name, columns }) =>
      error.names(name) ||
      error.lists(
        table.metadata.tableName,
        columns.map(({ databaseName }) => databaseName),
      ),
  );
  const columns = check ? columnsIn(check, table) : (key?.columns ?? []);
  const condition = check?.isExclusion ? undefined : check?.expression;
  const declared = declaredIssues(error, row, plan, context);
  if (declared.length > 0) return { issues: declared, columns, condition };
  if (!table.infers) return undefined;
  if (check) {
    const attributes = columns.length > 0 ? [...new Set(columns.map(attributeOf))] : [WHOLE_MODEL];
    return { issues: attributes.map((attribute) => ({ attribute, alias: 'constraint' })), columns, condition };
  }
  return key && !isCheckable(columns)
    ? { issues: [{ attribute: attributeOf(columns[0]!), alias: 'unique' }], columns }
    : undefined;
}

/** PostgreSQL does not say where it met a NUL. MySQL names the column, and shows the bytes that its charset lacks. */
function ofCharacter({ text }: DriverError, row: Row, plan: Plan): LateRule | undefined {
  const { table } = row;
  const isRefused = (column: Column) => {
    const value = row.supplied(column) === undefined ? undefined : new ColumnAttribute(column).readFrom(row);
    if (table.family !== 'mysql')
      return column.type === 'jsonb' || column.type === 'hstore'
        ? jsonHasNul(value)
        : kindOf(column) !== 'json' && hasNul(value);
    const isNamed = [`\`${column.databaseName}\` `, `'${column.databaseName}' `].some((name) => text.includes(name));
    return isNamed && text.includes('\\x') && /\P{ASCII}/u.test(JSON.stringify(value) ?? '');
  };
  const columns = table.metadata.columns.filter(
    (column) => (table.infers || hasDeclaredRule(column, plan)) && isRefused(column),
  );
  const issues = columns.map((column) => ({ attribute: attributeOf(column), alias: 'string', failure: BAD_CHARACTER }));
  return issues.length > 0 ? { issues, columns } : undefined;
}

function hasOwnSyntax(column: Column): boolean {
  const { engine, kind } = typeOfColumn(column);
  return engine === 'postgres' && kind === 'other';
}

/** PostgreSQL quotes the text that it could not read. */
function ofSyntax(error: DriverError, row: Row): LateRule | undefined {
  const isRefused = (column: Column) =>
    row.supplied(column) !== undefined &&
    toList(new ColumnAttribute(column).readFrom(row)).some((value) => !isObject(value) && error.cites(String(value)));
  const columns = row.table.infers ? row.table.metadata.columns.filter(hasOwnSyntax).filter(isRefused) : [];
  const issues = columns.map((column) => ({ attribute: attributeOf(column), alias: 'column' }));
  return issues.length > 0 ? { issues, columns } : undefined;
}

/** The rule that the record has broken, if it is the record that the database's error is about. */
export function lateRuleFor(error: DriverError, row: Row, plan: Plan, context: unknown): LateRule | undefined {
  if (error.objection === 'syntax') return ofSyntax(error, row);
  return error.objection === 'character' ? ofCharacter(error, row, plan) : ofConstraint(error, row, plan, context);
}

const claimsConstraint = new WeakMap<object, boolean>();

function hasConstraintRule(target: unknown): boolean {
  const type = typeOf(target as RuleTarget);
  return remember(claimsConstraint, type, () => type.steps.some(isConstraintStep));
}

const hasUncheckable = new WeakMap<Table, boolean>();

/** Whether a write to the table may be refused by a constraint that ends as an issue, and so needs a savepoint. */
export function hasLateRules(table: Table): boolean {
  const { metadata, target } = table;
  if (hasConstraintRule(target)) return true;
  if (metadata.allEmbeddeds.some(({ type }) => typeof type === 'function' && hasConstraintRule(type))) return true;
  const findAny = () =>
    checksOf(metadata).length > 0 ||
    metadata.columns.some(hasOwnSyntax) ||
    uniqueKeysOf(metadata).some(({ columns }) => !isCheckable(columns));
  return table.infers && remember(hasUncheckable, table, findAny);
}
