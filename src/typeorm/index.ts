import './save-options';
import './core-hooks';

export { ActiveRecord } from './active-record';
export * from './audit';
export type { InvalidWrite, ValidationMode, ValidationOptions } from './table/data-sources';
export { enableValidation } from './enable';
export { type ConstraintOptions, ConstraintValidator } from './inference/constraint';
export * from './lookup';
export { ValidationSubscriber } from './guard/subscriber';
