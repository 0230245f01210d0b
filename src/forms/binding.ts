import { Attribute, overlap } from '../core/rule/attribute';
import type { RuleTarget } from '../core/rule/declarations';
import { isNewRecord, typeOfModel } from '../core/record/classify';
import { concerns } from '../core/rule/issues';
import { instantiate, nestedRuleOf } from '../core/load/children';
import { RequestType } from '../core/load/request-type';
import { labelOf } from '../core/record/describe';
import { shapeOf } from '../core/record/table-hooks';
import { issuesOf } from '../core/model';
import type { ModelType } from '../core/plan/model-type';
import type { Plan } from '../core/plan/plan';
import { planOf, type ScenarioOptions } from '../core/record/scenarios';
import type { Step } from '../core/plan/step';
import { type Bag, isEmpty, isList, isObject, toList } from '../core/util/values';
import { toUpload } from '../validators/uploads/upload';
import { withInferredRules } from './inferred';
import { ROW_KEY } from './naming';
import { mayWrite } from './browser-rules';

/**
 * Connects a form field to the model, plan and attribute behind it. For `lines[0]sku`, that is the attribute `sku` of
 * the first line, with the rules of the line's class.
 */
export class Binding {
  readonly type: ModelType;
  readonly plan: Plan;
  readonly attribute: string;

  private constructor(
    readonly model: object,
    keys: readonly string[],
    private readonly options: ScenarioOptions,
    /** False below a `nested` rule that may be skipped, or whose input is not loaded as it was sent. */
    readonly isGoverned: boolean,
  ) {
    this.type = typeOfModel(model, options.target);
    this.plan = withInferredRules(this.type, planOf(model, options), isNewRecord(model, this.type));
    this.attribute = keys.join('.');
  }

  /** Follows `keys` through the `nested` rules on the way. */
  static of(model: object, keys: readonly string[], options: ScenarioOptions, isGoverned = true): Binding {
    const whole = new Binding(model, keys, options, isGoverned);
    for (let depth = 1; depth < keys.length; depth += 1) {
      const parent = new Binding(model, keys.slice(0, depth), options, isGoverned);
      if (parent.holdsModels) return parent.child(keys.slice(depth));
    }
    return whole;
  }

  get steps(): Step[] {
    return this.plan.steps.filter((step) => step.attributes.some(({ name }) => name === this.attribute));
  }

  get holdsModels(): boolean {
    return this.steps.some(({ validator }) => nestedRuleOf([validator]));
  }

  get isNew(): boolean {
    return isNewRecord(this.model, this.type);
  }

  get value(): unknown {
    // Reading a lazy relation would start a query. TypeORM keeps what it has loaded under this name.
    const isLazy = shapeOf(this.type)?.relations.get(this.attribute)?.isLazy;
    return isLazy ? (this.model as Bag)[`__${this.attribute}__`] : new Attribute(this.attribute).read(this.model);
  }

  /** Whether the attribute keeps a value if the field sends nothing. An upload of this very request does not count. */
  get isSet(): boolean {
    const { type, attribute } = this;
    if (type instanceof RequestType && type.spec.partial && !type.owns(attribute)) return true;
    return !isEmpty(this.value) && !toList(this.value).some(toUpload);
  }

  /** The names of the files that came with this request. */
  get uploadNames(): string[] {
    return toList(this.value).flatMap((item) => toUpload(item)?.name || []);
  }

  get errors(): string[] {
    return issuesOf(this.model).flatMap((issue) => (concerns(issue, this.attribute) ? issue.message : []));
  }

  /** Whether the model has this attribute, or will have it once it is loaded. */
  readonly has = (name: string): boolean => name in this.model || this.plan.safe.includes(name);

  labelOf(attribute: string, locale: string | undefined): string {
    return labelOf(this.model, attribute, { ...this.options, locale });
  }

  /** Another attribute of the same model. */
  sibling(attribute: string): Binding {
    return new Binding(this.model, attribute.split('.'), this.options, this.isGoverned);
  }

  /** What `keys` name in the model that this attribute holds, or in a blank one. */
  child(keys: readonly string[]): Binding {
    const { value, steps, plan, attribute } = this;
    const isRow = keys.length > 1 && (isList(value) || ROW_KEY.test(keys[0]!));
    const found = isRow ? isObject(value) && value[keys[0]!] : value;
    const target = this.childTarget();
    const sibling = isList(value) && value.find(isObject);
    const blankTarget = target ?? (sibling ? typeOfModel(sibling).target : undefined);
    const child = isObject(found) && !isList(found) ? found : blankTarget && instantiate(blankTarget);
    if (!child) throw steps[0]!.mistake('a form cannot tell the class of the nested model. Give "nested" a "type".');
    const isCertain =
      plan.safe.includes(attribute) &&
      steps.every((step) => !nestedRuleOf([step.validator]) || (!step.when && !step.skipOnUnchanged)) &&
      !plan.steps.some((step) => overlap(step.attribute.name, attribute) && mayWrite(step.validator));
    return Binding.of(child, keys.slice(isRow ? 1 : 0), { target }, this.isGoverned && isCertain);
  }

  private childTarget(): RuleTarget | undefined {
    const { type } = nestedRuleOf(this.steps.map(({ validator }) => validator))!.options as { type?: () => RuleTarget };
    const shape = shapeOf(this.type);
    return type?.() ?? shape?.relations.get(this.attribute)?.target() ?? shape?.embeddeds.get(this.attribute)?.();
  }
}
