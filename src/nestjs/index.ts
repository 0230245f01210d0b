export { createDto, type DtoKey, type DtoOptions } from './create-dto';
export { exceptionFactory } from './exception-factory';
export { type RequestLike, RulesModule, type RulesModuleAsyncOptions, type RulesModuleOptions } from './rules-module';
export { RulesPipe } from './rules-pipe';
export { RulesValidationPipe, type RulesValidationPipeOptions } from './rules-validation-pipe';
export { ValidationErrorFilter, type ValidationErrorFilterOptions } from './validation-error-filter';
export { validationResponse } from './validation-response';
