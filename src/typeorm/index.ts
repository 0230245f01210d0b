import './save-options';
import './storage';

export { ActiveRecord } from './active-record';
export { audit } from './audit/audit';
export type { AuditFinding, AuditOptions, AuditProgress, AuditReport } from './audit/types';
export type { ValidationOptions } from './data-sources';
export { enableValidation } from './enable';
export * from './lookup';
export { ValidationSubscriber } from './subscriber';
