import type { Step } from '../../core/plan/step';
import { EachValidator } from '../../validators/each';
import type { Table } from '../table/table';
import { LookupValidator } from './lookup-validator';
import type { LookupOptions } from './options';
import type { Target } from './target';

/** The `unique` or `exist` rule of a step, also one inside `each`. */
export function lookupOf(step: Step): LookupValidator<LookupOptions> | undefined {
  let { validator } = step as { validator: unknown };
  while (validator instanceof EachValidator) validator = validator.inner;
  return validator instanceof LookupValidator ? validator : undefined;
}

/** Where a step of the entity looks, if it is a lookup with this alias. */
export function targetOfStep(step: Step, alias: string, table: Table, prefix = ''): Target | undefined {
  const lookup = lookupOf(step);
  return lookup?.alias === alias ? lookup.targetAt(step, { dataSource: table.dataSource, table, prefix }) : undefined;
}
