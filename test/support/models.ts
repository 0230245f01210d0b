import { defineRules, Model } from 'typeorm-rules';

/** A new class with these rules. */
export function classWith(rules, options?, Base: any = Object): any {
  const Form = Base === Object ? class Form {} : class Form extends Base {};
  defineRules(Form, rules, options);
  return Form;
}

/** An instance of a new class with these rules. */
export function formWith(rules, data = {}, options?): any {
  return Object.assign(new (classWith(rules, options))(), data);
}

/** The same, with the methods of `Model`. */
export function modelWith(rules, data = {}, options?): any {
  return Object.assign(new (classWith(rules, options, Model))(), data);
}

/** A log, and a maker of rules and listeners that write their name to it. */
export function recorder() {
  const log: string[] = [];
  return { log, note: (name: string) => (): void => void log.push(name) };
}

export const nextTurn = () => new Promise((resolve) => setImmediate(resolve));
