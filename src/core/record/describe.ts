import { translateLabel } from '../../messages/labels';
import { type ModelType, typeOf } from '../plan/model-type';
import type { ModelClass } from '../rule/declarations';
import { assertModel, isNewRecord, typeOfModel } from './classify';
import type { ScenarioOptions } from './scenarios';
import { peekState } from './state';

/** A declared rule, as data. */
export interface ActiveRule {
  /** `custom` for a function or a method. */
  readonly alias: string;
  readonly attributes: readonly string[];
  readonly options: Readonly<Record<string, unknown>>;
}

export interface LabelOptions extends ScenarioOptions {
  locale?: string;
}

/** A class stands for a new record of it. */
function situationOf(
  subject: object,
  options: ScenarioOptions,
): [ModelType, scenario: string | undefined, isNew: boolean] {
  if (typeof subject === 'function') return [typeOf(subject as ModelClass), options.scenario, true];
  assertModel(subject);
  const type = typeOfModel(subject, options.target);
  return [type, options.scenario ?? peekState(subject)?.scenario, isNewRecord(subject, type)];
}

/**
 * What messages and forms call an attribute of a model, or of a class.
 *
 * @example
 * labelOf(user, 'email', { locale: 'de' }); // 'E-Mail'
 */
export function labelOf(subject: object, attribute: string, options: LabelOptions = {}): string {
  const [type, scenario, isNew] = situationOf(subject, options);
  return translateLabel(type.labelOf(attribute, scenario, isNew), options.locale);
}

/**
 * The declared rules that apply to an attribute in the model's scenario, in order. Without an attribute, those of all.
 *
 * @example
 * activeRules(user, 'name'); // [{ alias: 'string', attributes: ['name'], options: { max: 80 } }]
 */
export function activeRules(subject: object, attribute?: string, options: ScenarioOptions = {}): ActiveRule[] {
  const [type, scenario, isNew] = situationOf(subject, options);
  const { rules, active } = type.plan(scenario, isNew);
  return rules.flatMap(({ validator, attributes: declared }) => {
    const attributes = declared.filter((name) => active.includes(name));
    const isActive = validator.options.batch ? attributes.length === declared.length : attributes.length > 0;
    if (!isActive || (attribute !== undefined && !attributes.includes(attribute))) return [];
    return { alias: validator.alias, attributes, options: { ...validator.options } };
  });
}
