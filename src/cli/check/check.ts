import type { DataSource } from 'typeorm';
import { nameOfTarget, type RuleTarget } from '../../core/rule/declarations';
import { RuleConfigError } from '../../core/rule/errors';
import { typeOf } from '../../core/plan/model-type';
import type { Step } from '../../core/plan/step';
import { remember } from '../../core/util/values';
import { partsOf } from '../../typeorm/audit/stored-plan';
import { holdsRecords } from '../../typeorm/audit/tables';
import { inferredPlan } from '../../typeorm/inference/plan';
import { FilteredTable } from '../../typeorm/lookup/sql/filtered-table';
import { lookupOf } from '../../typeorm/lookup/steps';
import type { Site } from '../../typeorm/lookup/target';
import { tableOf } from '../../typeorm/table/table';
import { EachValidator } from '../../validators/each';
import { NestedValidator } from '../../validators/nested';
import { causeOf } from '../cause';
import { gapOf } from './backing';
import type { Place, Remark } from './remark';
import { ScenarioNames } from './scenario-names';

export interface CheckReport {
  readonly findings: Remark[];
  /** What is worth knowing and need not be a fault. */
  readonly notes: Remark[];
  readonly entities: number;
  readonly rules: number;
}

function nestedTargetOf({ validator }: Step): RuleTarget | undefined {
  while (validator instanceof EachValidator) validator = validator.inner;
  return validator instanceof NestedValidator ? validator.options.type?.() : undefined;
}

class Checker {
  readonly remarks: Remark[] = [];
  readonly rules = new Set<object>();
  readonly scenarioNames = new ScenarioNames();
  private readonly said = new Map<object, Set<string>>();
  private readonly nested = new Set<RuleTarget>();

  /** Compiles the rules of an entity, of an object embedded in one, or of a model that is nested in one. */
  checkModel(target: RuleTarget, site: Site): void {
    const { table, prefix } = site;
    const entity = table?.metadata.name ?? nameOfTarget(target);
    const type = this.attempt({ entity }, prefix, () => typeOf(target));
    if (!type) return;
    this.scenarioNames.add(type, entity, prefix);
    for (const step of type.steps) {
      const place = {
        entity,
        attribute: prefix + step.attribute.name,
        rule: lookupOf(step)?.alias ?? step.validator.alias,
      };
      this.rules.add(step.rule.origin);
      this.attempt(place, prefix, () => this.checkStep(step, site, place));
    }
    this.attempt({ entity }, prefix, () => {
      const plans = [true, false].map((isNew) => type.plan(undefined, isNew));
      for (const plan of [...plans, ...type.scenarios.map((scenario) => type.plan(scenario, false))]) {
        const inferred = table && prefix === '' ? inferredPlan(table, plan) : undefined;
        if (table?.infers) for (const { rule } of inferred?.steps ?? []) this.rules.add(rule.origin);
      }
    });
  }

  private checkStep(step: Step, site: Site, place: Place): void {
    const { dataSource, table, prefix } = site;
    const nested = nestedTargetOf(step);
    // Entities and embedded objects have their own turn.
    const isCovered = !nested || this.nested.has(nested) || table?.member(prefix + step.attribute.name)?.embedded;
    if (!isCovered && !dataSource.hasMetadata(nameOfTarget(nested))) {
      this.nested.add(nested);
      this.checkModel(nested, { dataSource, table: undefined, prefix: '' });
    }
    const lookup = lookupOf(step);
    if (!lookup) return;
    const target = lookup.targetAt(step, site);
    const { filter } = lookup.options;
    // Writing the SQL shows a filter that names no column. A function may need a record, so it is not called.
    if (typeof filter === 'object') void new FilteredTable(target.table, true, filter).conditions;
    const gap = table && holdsRecords(table.metadata) ? gapOf({ step, lookup, target, table, prefix }) : undefined;
    if (!gap) return;
    const remark: Remark = { code: gap.fix === undefined ? 'unbackable' : 'unbacked', ...place, ...gap };
    // The entities of a single-table hierarchy share a rule and the constraint that it needs.
    this.add(remark, step.rule.origin, `${table!.metadata.tablePath} ${gap.fix ?? place.attribute}`);
  }

  private attempt<Result>(place: Place, prefix: string, action: () => Result): Result | undefined {
    try {
      return action();
    } catch (error) {
      const known = error instanceof RuleConfigError ? error : undefined;
      const { attribute, rule } = known?.location ?? {};
      const where =
        attribute === undefined || place.attribute ? place : { ...place, attribute: prefix + attribute, rule };
      const remark: Remark = { code: 'mistake', ...where, message: known?.reason ?? causeOf(error) };
      this.add(remark, this, [remark.entity, remark.attribute, remark.message].join());
      return undefined;
    }
  }

  private add(remark: Remark, subject: object, topic: string): void {
    const topics = remember(this.said, subject, () => new Set<string>());
    if (!topics.has(topic)) this.remarks.push(remark);
    topics.add(topic);
  }
}

/** Finds, from metadata alone, the mistakes in the rules and the lookups that a race could get past. */
export function checkRules(dataSource: DataSource): CheckReport {
  const checker = new Checker();
  const tables = dataSource.entityMetadatas
    .filter(({ isJunction, isClosureJunction }) => !isJunction && !isClosureJunction)
    // Parents first, so that an inherited rule is reported where it was written.
    .sort((left, right) => left.inheritanceTree.length - right.inheritanceTree.length)
    .map(tableOf);
  for (const table of tables) {
    for (const { target, prefix } of partsOf(table)) checker.checkModel(target, { dataSource, table, prefix });
  }
  const { remarks, rules, scenarioNames } = checker;
  if (remarks.length === 0 && !tables.some((table) => table.isChecked))
    throw new RuleConfigError('No entity has rules.');
  return {
    findings: remarks.filter(({ code }) => code !== 'unbackable'),
    notes: [...remarks.filter(({ code }) => code === 'unbackable'), ...scenarioNames.notes],
    entities: tables.length,
    rules: rules.size,
  };
}
