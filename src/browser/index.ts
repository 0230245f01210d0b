export type { Failure, RuleContext, Verdict } from '../core/rule/context';
export { Validator } from '../core/validator';
export { type ClientSchema, clientSchema } from './client-schema';
export { attach, attachAll } from './controller';
export type { FormEvents } from './events';
export type { ClientRules } from './protocol';
export { type BrowserCondition, type BrowserValidator, registerCondition, registerValidator } from './registry';
export type { FormController, FormErrors, FormIssue, FormResult } from './types';
