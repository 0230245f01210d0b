import { overlap } from '../core/rule/attribute';
import { lineageOf } from '../core/rule/declarations';
import { shapeOf } from '../core/record/table-hooks';
import { isLockedColumn } from '../core/load/keys';
import { Transforms } from '../core/load/transforms';
import { type Expectation, expectationOf } from '../core/load/value-type';
import type { ModelType } from '../core/plan/model-type';
import type { Binding } from './binding';

// What `load()` will make of a field's input.

function runsUserCode({ modelClass }: ModelType, property: string): boolean {
  if (!modelClass) return false;
  const isAccessor = (member: object) => {
    const descriptor = Object.getOwnPropertyDescriptor((member as { prototype: object }).prototype, property);
    return descriptor !== undefined && !('value' in descriptor);
  };
  const transforms = new Transforms(modelClass, {}, {}, property);
  return lineageOf(modelClass).some(isAccessor) || transforms.hasFunctions || transforms.declaredType === Date;
}

/** Whether the attribute will hold what its field sends, converted in a way that the browser can repeat. */
export function isLoadedAsSent({ type, plan, isNew }: Binding, attribute: string): boolean {
  const isUnsafe = plan.active.some((name) => overlap(name, attribute) && !plan.safe.includes(name));
  const isSafe = plan.safe.some((name) => name === attribute || attribute.startsWith(`${name}.`));
  const isLocked = isLockedColumn(shapeOf(type), attribute, isNew);
  return isSafe && !isUnsafe && !isLocked && !runsUserCode(type, attribute.split('.')[0]!);
}

export function expectationFor({ type, plan, model, attribute, steps }: Binding): Expectation {
  // load() does not look at inferred rules.
  const declared = steps.filter(({ rule }) => plan.rules.includes(rule)).map(({ validator }) => validator);
  const expected = expectationOf(shapeOf(type)?.columns.get(attribute), declared);
  return new Transforms(type.modelClass, model, {}, attribute).refine(expected);
}
