export type { Failure, RuleContext, Verdict } from '../core/rule/context';
export { Validator } from '../core/validator';
export type { FormErrors } from './ajax';
export { attach, attachAll, type FormController, type FormIssue, type FormResult } from './controller';
export type { FormEvents } from './events';
export { type BrowserCondition, type BrowserValidator, registerCondition, registerValidator } from './registry';
