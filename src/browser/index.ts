export type { Failure, RuleContext, Verdict } from '../core/rule/context';
export { Validator } from '../core/validator';
export { attach, attachAll } from './controller';
export type { FormEvents } from './events';
export { type BrowserCondition, type BrowserValidator, registerCondition, registerValidator } from './registry';
export type { FormController, FormErrors, FormIssue, FormResult } from './types';
