import { defineRules } from 'typeorm-rules';

/** An instance of a new class called `Item` with these rules. */
export function itemWith(rules, options = {}): any {
  class Item {}
  defineRules<any>(Item, rules, options);
  return new Item();
}
