import { addBuiltIns, addYieldingBuiltIns, isValidatorClass } from '../core/rule/aliases';
import { CustomValidator } from './custom';
import * as rules from './index';

// Registers every rule that index.ts exports under the alias that its class declares.

/** These came after the first release, so a program's own validator or method of the same name wins. */
const YIELDING = [
  'absent',
  'filled',
  'immutable',
  'list',
  'normalize',
  'object',
  'schema',
  'transition',
  'uuid',
  'version',
];

const entries = Object.values(rules)
  .filter(isValidatorClass)
  .map((rule) => [rule.alias, rule] as const);

addBuiltIns({
  ...Object.fromEntries(entries.filter(([alias]) => !YIELDING.includes(alias))),
  double: rules.NumberValidator,
  custom: CustomValidator,
});
addYieldingBuiltIns(Object.fromEntries(entries.filter(([alias]) => YIELDING.includes(alias))));
