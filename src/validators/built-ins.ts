import { addBuiltIns, isValidatorClass } from '../core/rule/aliases';
import { CustomValidator } from './custom';
import * as rules from './index';

// Registers every rule that index.ts exports under the alias that its class declares.

const classes = Object.values(rules).filter(isValidatorClass);

addBuiltIns({
  ...Object.fromEntries(classes.map((rule) => [rule.alias, rule])),
  double: rules.NumberValidator,
  custom: CustomValidator,
});
