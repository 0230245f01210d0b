export { exceptionFactory } from './exception-factory';
export { RulesPipe } from './rules-pipe';
export { ValidationErrorFilter } from './validation-error-filter';
