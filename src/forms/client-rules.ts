import type { ClientAttribute, ClientRules } from '../browser/protocol';
import { instantiate } from '../core/load/children';
import type { ModelType } from '../core/plan/model-type';
import { overlap } from '../core/rule/attribute';
import type { RuleTarget } from '../core/rule/declarations';
import { RuleConfigError } from '../core/rule/errors';
import { currentDefaults } from '../core/run/defaults';
import { isObject } from '../core/util/values';
import { languageOf } from '../messages/language';
import { Binding } from './binding';
import { encode } from './encoding';
import { attributeDataOf } from './field-data';
import { refuseUnknown } from './options';

export interface ClientRulesOptions {
  scenario?: string;
  /** The language of labels and messages. */
  locale?: string;
  /** The attributes that the form has. Default: all that are safe in the scenario. */
  attributes?: readonly string[];
  /** `true` vouches that the class's `beforeValidate` methods change none of them. Otherwise it sends no rule. */
  enableClientValidation?: boolean;
}

const OPTIONS: Record<keyof ClientRulesOptions, true> = {
  scenario: true,
  locale: true,
  attributes: true,
  enableClientValidation: true,
};

/** The classes in `above` are not entered again, so a tree of one class is checked at its root alone. */
function attributesOf(
  root: Binding,
  names: readonly string[],
  options: ClientRulesOptions,
  above: readonly ModelType[],
): ClientAttribute[] {
  const types = [...above, root.type];
  const all = names.map((name): ClientAttribute => {
    const binding = root.sibling(name);
    const data = attributeDataOf(binding, options.enableClientValidation, options.locale);
    const child = binding.holdsModels ? binding.child([]) : undefined;
    const nested = child && !types.includes(child.type) ? attributesOf(child, child.plan.safe, options, types) : [];
    return nested.length > 0 ? { ...data, nested } : data;
  });
  // An attribute that the client has no use for is not even named.
  const read = new Set(all.flatMap(({ rules = [] }) => rules.flatMap(({ reads = [] }) => reads)));
  return all.filter(({ attribute, rules, nested }) => rules ?? nested ?? read.has(attribute));
}

/**
 * The rules of a new model that a browser can run, as plain JSON for `clientSchema()`, with their messages worded.
 *
 * @example
 * app.get('/rules/register', (request, response) => response.json(toClientRules(User, { scenario: 'register' })));
 */
export function toClientRules(target: RuleTarget, options: ClientRulesOptions = {}): ClientRules {
  if (typeof target !== 'function' && !(isObject(target) && isObject(target.options))) {
    throw new TypeError('toClientRules() takes a class or an EntitySchema.');
  }
  refuseUnknown('toClientRules()', options, OPTIONS);
  const root = Binding.of(instantiate(target), [], { target, scenario: options.scenario });
  const { safe } = root.plan;
  const { attributes = safe, locale = currentDefaults()?.locale } = options;
  const unsafe = attributes.find((name) => !safe.some((other) => overlap(name, other)));
  if (unsafe !== undefined) {
    throw new RuleConfigError('it is not safe in this scenario.', { className: root.type.name, attribute: unsafe });
  }
  const names = safe.filter((name) => attributes.some((other) => overlap(name, other)));
  const data = { locale: languageOf(locale).locale, attributes: attributesOf(root, names, { ...options, locale }, []) };
  return JSON.parse(encode(data)) as ClientRules;
}
