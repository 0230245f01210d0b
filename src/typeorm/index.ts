import './save-options';
import './storage';

export { ActiveRecord } from './active-record';
export * from './audit';
export type { ValidationOptions } from './data-sources';
export { enableValidation } from './enable';
export * from './lookup';
export { ValidationSubscriber } from './subscriber';
