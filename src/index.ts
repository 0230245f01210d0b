export * from './node';
export * from './core';
export * from './messages';
export * from './schema';
export * from './validators';
export * from './captcha';
export * from './typeorm';
export { type DefaultValuesOptions, loadDefaultValues } from './typeorm/default-values';
// Last, because `Rule` is made from the aliases known by then.
export * from './decorators';
