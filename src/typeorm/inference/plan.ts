import { Attribute } from '../../core/rule/attribute';
import { Plan } from '../../core/plan/plan';
import { Step } from '../../core/plan/step';
import type { Validator } from '../../core/validator';
import { remember } from '../../core/util/values';
import { RequiredValidator } from '../../validators/required';
import { ColumnAttribute } from '../row/column-attribute';
import { ExistValidator } from '../lookup/exist';
import { lookupOf, targetOfStep } from '../lookup/steps';

import { attributeOf, sameColumns } from '../table/metadata';
import type { Table } from '../table/table';
import { rulesOfColumn } from './column-rules';
import { rulesOfConstraints } from './constraint-rules';

interface Inferred {
  readonly step: Step;
  yieldsTo(explicit: Step): boolean;
}

function infer(table: Table): Inferred[] {
  const inferred: Inferred[] = [];
  const add = (attribute: Attribute, validator: Validator, yieldsTo: Inferred['yieldsTo']) => {
    const rule = { validator, attributes: [attribute.name], unsafe: [], declaredBy: undefined, origin: validator };
    inferred.push({ step: new Step(table.type.name, rule, [attribute], inferred.length), yieldsTo });
  };
  for (const column of table.metadata.columns) {
    const names = [attributeOf(column), column.relationMetadata?.propertyPath];
    for (const rule of rulesOfColumn(column, table)) {
      add(
        new ColumnAttribute(column),
        rule.validator,
        ({ attribute, validator }) => names.includes(attribute.name) && rule.yieldsTo(validator),
      );
    }
  }
  for (const { validator, target } of rulesOfConstraints(table)) {
    const columns = target.ours;
    add(new ColumnAttribute(columns[0]!), validator, (explicit) => {
      const other = targetOfStep(explicit, validator.alias, table);
      return other?.table.metadata.tablePath === target.table.metadata.tablePath && sameColumns(other.ours, columns);
    });
  }
  for (const { propertyPath } of table.metadata.manyToManyRelations.filter(
    (relation) => relation.createForeignKeyConstraints,
  )) {
    const isOwnRule = (explicit: Step) =>
      explicit.attribute.name === propertyPath && lookupOf(explicit) instanceof ExistValidator;
    add(new Attribute(propertyPath), new ExistValidator(), isOwnRule);
  }
  return inferred;
}

const inferences = new WeakMap<Table, { readonly all: Inferred[]; readonly plans: WeakMap<Plan, Plan> }>();

/** The steps that the table implies, less those for which `declared` has an unconditional rule of the same kind. */
export function inferredPlan(table: Table, declared: Plan): Plan | undefined {
  if (!table.infers) return undefined;
  const { all, plans } = remember(inferences, table, () => ({ all: infer(table), plans: new WeakMap<Plan, Plan>() }));
  return remember(plans, declared, () => {
    const explicit = declared.steps.filter((step) => !step.when);
    return new Plan(
      all.filter((inferred) => !explicit.some((step) => inferred.yieldsTo(step))).map(({ step }) => step),
    );
  });
}

const plansAhead = new WeakMap<Plan, Plan>();

/** The same ahead of a write, when a listener may still fill what is missing. */
export function inferredPlanAhead(table: Table, declared: Plan, isNew: boolean): Plan | undefined {
  const plan = inferredPlan(table, declared);
  if (!plan || !table.isListenedTo(isNew ? 'beforeInsert' : 'beforeUpdate')) return plan;
  return remember(plansAhead, plan, () => plan.filter(({ validator }) => !(validator instanceof RequiredValidator)));
}
