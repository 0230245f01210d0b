import { addBuiltIns } from '../core/rule/aliases';
import type { RuleContext, Verdict } from '../core/rule/context';
import type { AnyModel } from '../core/rule/options';
import { Validator, type ValidatorClass } from '../core/validator';
import { remember } from '../core/util/values';
import { BooleanValidator } from '../validators/boolean';
import { MatchValidator } from '../validators/match';
import { RequiredValidator } from '../validators/required';
import { StringValidator } from '../validators/string';
import { TrimValidator } from '../validators/trim';
import { loadRule } from './lazy-rules';
import type { ValidatorData } from './protocol';

/** A rule of the page. `options` are those of its counterpart on the server. */
export type BrowserValidator = (
  value: unknown,
  context: RuleContext,
  options: Readonly<Record<string, unknown>>,
) => Verdict | Promise<Verdict>;

/** Stands in for a function `when`. `model` holds the values of the rendered fields of the same model. */
export type BrowserCondition = (model: AnyModel, attribute: string) => unknown;

/** Nearly every form has these rules, so they come with the base. Any other is downloaded when a page needs it. */
const BASE: Readonly<Record<string, ValidatorClass>> = {
  boolean: BooleanValidator,
  match: MatchValidator,
  required: RequiredValidator,
  string: StringValidator,
  trim: TrimValidator,
};

addBuiltIns(BASE);

const downloads = new Map<string, Promise<ValidatorClass>>();
const validators = new Map<string, BrowserValidator | ValidatorClass>();
const conditions = new Map<string, BrowserCondition>();

function assertEntry(name: unknown, entry: unknown): void {
  if (typeof name !== 'string' || typeof entry !== 'function') throw new TypeError('Expected a name and a function.');
}

/**
 * Gives the page the counterpart of a custom rule that has `enableClientValidation: true`.
 *
 * @example
 * registerValidator('even', (value) => Number(value) % 2 === 0);
 */
export function registerValidator(name: string, validator: BrowserValidator | ValidatorClass): void {
  assertEntry(name, validator);
  validators.set(name, validator);
}

/**
 * Gives the page the condition that a rule's `whenClient` names.
 *
 * @example
 * registerCondition('isCompany', (model) => model.kind === 'company');
 */
export function registerCondition(name: string, condition: BrowserCondition): void {
  assertEntry(name, condition);
  conditions.set(name, condition);
}

function registered<Entry>(entries: ReadonlyMap<string, Entry>, kind: string, name: string): Entry {
  const entry = entries.get(name);
  if (!entry) throw new Error(`The page has registered no ${kind} "${name}".`);
  return entry;
}

export function conditionNamed(name: string): BrowserCondition {
  return registered(conditions, 'condition', name);
}

/** Runs the page's validator under the code that the rule has on the server. Should it throw, the server decides. */
function customClass({ alias, code, options = {} }: ValidatorData, report: (error: unknown) => void): ValidatorClass {
  const own = registered(validators, 'validator', alias);
  const instance = own.prototype instanceof Validator && (new (own as ValidatorClass)(options as never) as Validator);
  return class extends Validator {
    static override readonly alias = code!;

    async check(value: unknown, context: RuleContext): Promise<Verdict> {
      try {
        return await (instance ? instance.check(value, context) : (own as BrowserValidator)(value, context, options));
      } catch (error) {
        report(error);
      }
    }
  };
}

export async function classOf(data: ValidatorData, report: (error: unknown) => void): Promise<ValidatorClass> {
  if (data.code !== undefined) return customClass(data, report);
  const { alias, options } = data;
  const hasLocale = Boolean(options?.locale);
  return BASE[alias] ?? remember(downloads, `${alias} ${hasLocale}`, () => loadRule(alias, hasLocale));
}

/** Starts the downloads that these rules need. A failure is reported once a rule is to run. */
export function preload(rules: readonly ValidatorData[]): void {
  const ignore = () => undefined;
  for (const rule of rules) {
    if (rule.code === undefined) classOf(rule, ignore).catch(ignore);
    if (rule.inner) preload([rule.inner]);
  }
}
