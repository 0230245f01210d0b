export { InferRules, Rules, Scenarios, WithoutRules } from './class';
export { type DefineOptions, defineRules } from './define-rules';
export { DynamicModel } from './dynamic-model';
export { AfterValidate, BeforeValidate, Label } from './member';
export { registerValidator, Rule } from './rule';
export type { RuleList } from './rule-list';
export { type DataOptions, validateData } from './validate-data';
