export * from './core';
export * from './validators';
// Before the decorators, which are made from the aliases known by then.
export * from './typeorm';
export * from './decorators';
