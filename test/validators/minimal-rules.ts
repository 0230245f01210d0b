import { join } from 'node:path';
import { EntitySchema } from 'typeorm';
import { z } from 'zod';
import { classWith } from '../support/models';

export const Tag = new EntitySchema<{ name: string }>({
  name: 'Tag',
  columns: { name: { type: String, primary: true } },
});
const inTags = { targetClass: () => Tag, targetAttribute: 'name' };
const lostUpload = { originalname: 'a.png', size: 1, path: join(__dirname, 'absent.png'), toString: () => 'a.png' };

/** For each alias, a value that the rule refuses or changes, and the options that it cannot do without. */
export const CHECKS: Record<string, [value: unknown, options?: object]> = {
  required: [''],
  string: [1],
  integer: ['x'],
  number: ['x'],
  double: ['x'],
  boolean: ['x'],
  in: ['x', { range: ['y'] }],
  match: ['x', { pattern: /y/ }],
  email: ['x'],
  url: ['x'],
  ip: ['x'],
  date: ['x'],
  datetime: ['x'],
  time: ['x'],
  file: [lostUpload, { extensions: 'png' }],
  image: [lostUpload],
  compare: ['x', { compareValue: 'y' }],
  each: ['x', { rule: ['string'] }],
  nested: ['x', { type: () => classWith([]) }],
  captcha: ['x', { provider: { verify: () => false } }],
  unique: ['taken', inTags],
  exist: ['absent', inTags],
  uuid: ['x'],
  list: ['x'],
  object: ['x'],
  schema: ['x', { schema: z.number() }],
  absent: ['x'],
  filled: [''],
  custom: ['x'],
};
/** They compare with the stored value, which the tests make `STORED_VALUE`. */
export const CHANGES: typeof CHECKS = { transition: ['x', { allowed: {} }], immutable: ['x'], version: ['x'] };
export const STORED_VALUE = 'stored';
Object.assign(CHECKS, CHANGES);
export const FILTERS: typeof CHECKS = {
  default: ['', { value: 'x' }],
  trim: [' x'],
  normalize: ['X', { case: 'lower' }],
  filter: ['x', { filter: () => 'y' }],
};
/** They fail only when the database refuses a write. */
export const LATE: typeof CHECKS = { constraint: ['x', { name: 'positive' }] };
export const MARKS = ['safe', 'unsafe'];
