import { addBaseClasses } from '../core/rule/base-classes';
import { Declaration, parseRuleList } from '../core/rule/declarations';
import { RuleConfigError } from '../core/rule/errors';
import { classOf } from '../core/record/classify';
import { Model } from '../core/model';
import type { AnyModel } from '../core/rule/options';
import { withoutMark } from '../core/plan/compile-rules';
import { stateOf } from '../core/record/state';
import type { ValidateOptions } from '../core/validate';
import { isList, isObject } from '../core/util/values';
import type { ValidatorSpec } from '../validators/aliases';
import type { AttributeList, Labels, RuleList } from './rule-list';

/** The model's own rules, about to be changed. No class is touched, so every other compiled plan stays. */
function redeclare(model: object): Declaration {
  const state = stateOf(model);
  state.type = undefined;
  return (state.declaration ??= new Declaration());
}

/** Whether an attribute of this name would hide a member, as `errors`, `validate` and `__proto__` would. */
function isReserved(model: object, name: string): boolean {
  return name in (Object.getPrototypeOf(model) as object);
}

function refuseReserved(model: object, attribute: string): void {
  if (!isReserved(model, attribute.split('.')[0]!)) return;
  const reason = 'a member of the model has this name. Use validateData() for such an attribute.';
  throw new RuleConfigError(reason, { className: classOf(model).name, attribute });
}

/**
 * A model whose attributes and rules are given at run time.
 *
 * @example
 * const search = new DynamicModel(['term']).addRule('term', 'required').addRule('term', 'string', { min: 3 });
 * search.load(request.query);
 * if (!(await search.validate())) console.log(search.errors);
 */
export class DynamicModel extends Model {
  [attribute: string]: unknown;

  /** Takes the attributes' values, or a list of their names. A key that is also a member's name is left out. */
  constructor(attributes?: unknown) {
    super();
    if (!isObject(attributes)) return;
    const entries = isList(attributes) ? Array.from(attributes, (name) => [name]) : Object.entries(attributes);
    for (const [name, value] of entries) if (typeof name === 'string' && !isReserved(this, name)) this[name] = value;
  }

  /**
   * Makes a model of `data` and validates it. `data` itself is not assigned to.
   *
   * @example
   * const model = await DynamicModel.validateData(request.query, [['page', 'integer', { min: 1 }]]);
   */
  static async validateData(data: unknown, rules: RuleList, options?: ValidateOptions): Promise<DynamicModel> {
    const model = new this(data).addRules(rules);
    await model.validate(options);
    return model;
  }

  addRule(attributes: AttributeList<AnyModel>, ...validator: ValidatorSpec): this {
    return this.addRules([[attributes, ...validator]]);
  }

  /** Adds `[[attributes, validator, options?], ...]` after the rules that the model has. */
  addRules(rules: RuleList): this {
    const definitions = parseRuleList(classOf(this).name, rules);
    for (const name of definitions.flatMap(({ attributes }) => attributes)) refuseReserved(this, withoutMark(name));
    redeclare(this).listedRules.push(...definitions);
    return this;
  }

  defineAttribute(name: string, value?: unknown): this {
    refuseReserved(this, name);
    this[name] = value;
    return this;
  }

  setLabels(labels: Labels): this {
    redeclare(this).addLabels(classOf(this).name, labels);
    return this;
  }
}

addBaseClasses(DynamicModel);
