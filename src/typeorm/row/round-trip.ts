import type { Step } from '../../core/plan/step';
import { isBuiltIn } from '../../core/rule/aliases';
import { itemRuleOf } from '../../core/rule/inspect';
import type { ValidatorLike } from '../../core/rule/validator-like';
import { hasListeners } from '../../core/run/events';
import { Field } from '../../core/run/field';
import type { Run } from '../../core/run/run';
import { sameData } from '../../core/util/equality';
import { type Bag, isDate, isEmpty, isList } from '../../core/util/values';
import { CompareValidator } from '../../validators/compare';
import { DateValidator } from '../../validators/date';
import { NumberValidator } from '../../validators/number';
import { isPadded } from '../table/column-type';
import type { Column } from '../table/metadata';
import { ColumnView } from './column-view';
import { judgedValue } from './judged-value';
import { isDateColumn, isNumberColumn } from './read-back';
import type { Row } from './row';
import { dateInText, givenForms, loadedForm, withoutPadding } from './value-forms';

/** The built-in rules that only look at a value, and so can be asked about several forms of it. */
const VALUE_RULES = new Set(
  'required boolean integer number string match in compare email url uuid ip list'.split(' '),
);
/** Those of them that say which date or time is allowed. The others are about how one was typed. */
const ABOUT_MOMENTS = new Set(['required', 'in', 'compare']);
const LOADED_DAY_OR_TIME = /^(?:\d{4}-\d\d-\d\d|\d\d:\d\d:\d\d(?:\.\d+)?(?:[+-][\d:]+)?)$/;

function isValueRule({ constructor, alias, isAsync, seesModel, options }: ValidatorLike): boolean {
  const { locale, defaultScheme, batch } = options as Bag;
  return (
    isBuiltIn(constructor) && VALUE_RULES.has(alias) && !(isAsync || seesModel || locale || defaultScheme || batch)
  );
}

/** Such a rule would pass nearly any value in one form or another. */
function forbidsValues({ options }: ValidatorLike): boolean {
  const { not, operator } = options as Bag;
  return not === true || operator === '!=' || operator === '!==';
}

/** `compare` with another attribute has a value on either side, and judged-value.ts gives both the same form. */
function hasTwoSides(rule: ValidatorLike): boolean {
  return rule instanceof CompareValidator && rule.options.compareValue === undefined;
}

/** Texts are ordered by their spelling, so '9:00' would come after '10:00'. Only the limit's own form tells the order. */
function keepsOrder(rule: ValidatorLike, form: unknown): boolean {
  if (!(rule instanceof CompareValidator) || !/[<>]/.test(rule.options.operator ?? '')) return true;
  const { compareValue } = rule.options;
  return typeof form === 'string' && typeof compareValue === 'string'
    ? form.length === compareValue.length
    : typeof form === 'number';
}

/** Lets a rule judge a value without changing the record. */
class TrialField extends Field {
  override set(): void {}
}

/**
 * Makes a rule agree with itself about a value before and after its way through a column, which may change its form. A
 * stored value passes if a form that it could have been given in does, and a given value only if it will pass once stored.
 */
export class RoundTrip {
  private readonly rule: ValidatorLike;

  constructor(
    private readonly run: Run & { readonly row: Row },
    private readonly step: Step,
    private readonly column: Column,
  ) {
    this.rule = itemRuleOf(step.validator) ?? step.validator;
  }

  /** What the rule gets for the attribute's value: `judged`, unless only the loaded form shows what is wrong with it. */
  valueToJudge(value: unknown, judged: unknown): unknown {
    const { run, rule, column } = this;
    if (rule instanceof DateValidator) return this.forDateRule(rule, judged);
    // A number rule has judged a number column's value as it will be stored.
    if (!isValueRule(rule) || hasTwoSides(rule) || (rule instanceof NumberValidator && isNumberColumn(column)))
      return judged;
    const loaded = loadedForm(column, value, run.plan);
    if (sameData(loaded, value) || this.acceptsLoaded(loaded) || this.mayBeRewritten) return judged;
    return this.partsOf(judged).every((part) => this.passes(part)) ? this.judge(loaded) : judged;
  }

  /** Whether a value or an item that has failed is a stored one, and fails only for the form that it was loaded in. */
  excuses(value: unknown): boolean {
    const { validator } = this.step;
    return isValueRule(validator) && !hasTwoSides(validator) && this.isFromTable && this.passesAsGiven(value);
  }

  private get isFromTable(): boolean {
    return new ColumnView(this.run.row, this.column).isFromTable;
  }

  /** Whether the column may get another value than this rule sees, or the rule is only about input. */
  private get mayBeRewritten(): boolean {
    const { run, step } = this;
    const { table } = run.row;
    const rewrites = ({ order, attribute, validator }: Step) =>
      order > step.order &&
      attribute.name === step.attribute.name &&
      !(validator.isLookup || validator.readsOld || isValueRule(itemRuleOf(validator) ?? validator));
    return (
      step.skipOnUnchanged ||
      run.plan.steps.some(rewrites) ||
      hasListeners(run) ||
      table.isListenedTo(run.isNew ? 'beforeInsert' : 'beforeUpdate')
    );
  }

  private forDateRule(rule: DateValidator, value: unknown): unknown {
    const { run, step, column } = this;
    if (typeof value !== 'string' || isDateColumn(column) || !this.isFromTable) return value;
    const isRead = (form: unknown) => !Number.isNaN(rule.timeOf(form, new Field(run, step, form), step.attribute.name));
    const forms = isNumberColumn(column) ? givenForms(column, value, run.plan) : [];
    const text = isPadded(column) ? withoutPadding(value) : value;
    return [text, ...forms].find(isRead) ?? dateInText(column, text) ?? value;
  }

  private judge(value: unknown): unknown {
    return value === null ? null : judgedValue(this.step.validator, value, this.column, this.run.row);
  }

  /** The items that `each` checks, or else the value. */
  private partsOf(value: unknown): readonly unknown[] {
    return this.rule !== this.step.validator && isList(value) ? value.filter((item) => !isEmpty(item)) : [value];
  }

  private acceptsLoaded(loaded: unknown): boolean {
    const { step } = this;
    if (loaded === null) return false;
    if (step.skipOnEmpty && step.isEmpty(loaded)) return true;
    return this.partsOf(this.judge(loaded)).every((part) => this.passes(part) || this.passesAsGiven(part));
  }

  private passesAsGiven(loaded: unknown): boolean {
    const { run, rule, column } = this;
    if (isEmpty(loaded)) return false;
    if (!ABOUT_MOMENTS.has(rule.alias) && this.hidesSpelling(loaded)) return true;
    const passes = (form: unknown) => keepsOrder(rule, form) && this.passes(form);
    return !forbidsValues(rule) && givenForms(column, loaded, run.plan).some(passes);
  }

  /** Whether it is a date or a time that could have been typed in any way: a `Date`, or what a date rule has written. */
  private hidesSpelling(loaded: unknown): boolean {
    const { run, step, column } = this;
    if (!isDateColumn(column)) return false;
    const converts = ({ attribute, validator }: Step) =>
      attribute.name === step.attribute.name && validator instanceof DateValidator;
    return isDate(loaded) || (LOADED_DAY_OR_TIME.test(String(loaded)) && run.plan.steps.some(converts));
  }

  private passes(value: unknown): boolean {
    const verdict = this.rule.check(value, new TrialField(this.run, this.step, value));
    return verdict === true || verdict === undefined;
  }
}
