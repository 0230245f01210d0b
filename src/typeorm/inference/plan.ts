import { Attribute } from '../../core/rule/attribute';
import { Plan } from '../../core/plan/plan';
import { Step } from '../../core/plan/step';
import type { Validator } from '../../core/validator';
import { remember } from '../../core/util/values';
import { RequiredValidator } from '../../validators/required';
import { ExistValidator } from '../lookup/exist';
import { lookupOf, targetOfStep } from '../lookup/steps';
import { ColumnAttribute } from '../row/column-attribute';
import type { Row } from '../row/row';
import { attributeOf, sameColumns } from '../table/metadata';
import type { Table } from '../table/table';
import { rulesOfColumn } from './column-rules';
import { ColumnValidator } from './columns/column-check';
import { linkedRelationsOf, rulesOfConstraints } from './constraint-rules';
import { checksNulAhead, hasDeclaredRule, nulCheckOf } from './nul-rules';

/** A step that a table implies. */
interface Inferred {
  readonly step: Step;
  /** Whether it is to run after these declared rules. */
  isNeededBeside(declared: Plan): boolean;
}

function stepOf(table: Table, attribute: Attribute, validator: Validator, order: number): Step {
  const rule = { validator, attributes: [attribute.name], unsafe: [], declaredBy: undefined, origin: validator };
  return new Step(table.type.name, rule, [attribute], order);
}

function inferAll(table: Table): Inferred[] {
  const inferred: Inferred[] = [];
  const add = (attribute: Attribute, validator: Validator, yieldsTo: (declared: Step) => boolean) => {
    const step = stepOf(table, attribute, validator, inferred.length);
    inferred.push({ step, isNeededBeside: ({ steps }) => !steps.some(yieldsTo) });
  };
  for (const column of table.metadata.columns) {
    const names = [attributeOf(column), column.relationMetadata?.propertyPath];
    for (const rule of rulesOfColumn(column, table)) {
      add(
        new ColumnAttribute(column),
        rule.validator,
        ({ attribute, validator, when }) => names.includes(attribute.name) && rule.yieldsTo(validator, !!when),
      );
    }
  }
  for (const { validator, target } of rulesOfConstraints(table)) {
    const columns = target.ours;
    add(new ColumnAttribute(columns[0]!), validator, (declared) => {
      const other = declared.when ? undefined : targetOfStep(declared, validator.alias, table);
      return other?.table.metadata.tablePath === target.table.metadata.tablePath && sameColumns(other.ours, columns);
    });
  }
  for (const { propertyPath } of linkedRelationsOf(table)) {
    const isOwnRule = (declared: Step) =>
      !declared.when && declared.attribute.name === propertyPath && lookupOf(declared) instanceof ExistValidator;
    add(new Attribute(propertyPath), new ExistValidator(), isOwnRule);
  }
  return inferred;
}

function inferNulRules(table: Table): Inferred[] {
  return table.metadata.columns.flatMap((column, order) => {
    const check = nulCheckOf(column);
    if (!check) return [];
    const step = stepOf(table, new ColumnAttribute(column), new ColumnValidator(column, check), order);
    return [{ step, isNeededBeside: (declared: Plan) => hasDeclaredRule(column, declared) }];
  });
}

interface Inference {
  readonly mode: Table['inference'];
  readonly all: readonly Inferred[];
  readonly plans: WeakMap<Plan, Plan>;
}

const inferences = new WeakMap<Table, Inference>();

/** The steps that the table implies, less those for which `declared` has a rule of the same kind. */
export function inferredPlan(table: Table, declared: Plan): Plan | undefined {
  const mode = table.inference;
  if (!mode && !checksNulAhead(table)) return undefined;
  let inference = inferences.get(table);
  // enableValidation() can be called again with another mode.
  if (inference?.mode !== mode) {
    inference = { mode, all: mode ? inferAll(table) : inferNulRules(table), plans: new WeakMap() };
    inferences.set(table, inference);
  }
  const { all, plans } = inference;
  const plan = remember(
    plans,
    declared,
    () => new Plan(all.filter((one) => one.isNeededBeside(declared)).map(({ step }) => step)),
  );
  return plan.steps.length > 0 ? plan : undefined;
}

/** The same for one row. Where nothing is inferred, the NUL rules join only if they find one, since any plan costs time. */
export function inferredPlanFor(row: Row, declared: Plan): Plan | undefined {
  const plan = inferredPlan(row.table, declared);
  const fails = ({ attribute, isEmpty }: Step) => !isEmpty((attribute as ColumnAttribute).readFrom(row));
  return plan && (row.table.infers || plan.steps.some(fails)) ? plan : undefined;
}

const plansAhead = new WeakMap<Plan, Plan>();

/** The same ahead of a write, when a listener may still fill what is missing. */
export function inferredPlanAhead(table: Table, declared: Plan, isNew: boolean, row?: Row): Plan | undefined {
  if (!table.infers) return row && inferredPlanFor(row, declared);
  const plan = inferredPlan(table, declared);
  if (!plan || !table.isListenedTo(isNew ? 'beforeInsert' : 'beforeUpdate')) return plan;
  return remember(plansAhead, plan, () => plan.filter(({ validator }) => !(validator instanceof RequiredValidator)));
}
