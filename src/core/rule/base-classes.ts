import type { ModelClass } from './declarations';
import type { ModelMethods } from './validator-like';

const baseClasses: ModelClass[] = [];

/** Keeps the methods of these classes, such as `save` and `validate`, from being taken for rules. */
export function addBaseClasses(...classes: ModelClass[]): void {
  baseClasses.push(...classes);
}

/** The name of the base class that the model has this method from, even if it overrides it. */
export function baseClassWith(name: string, { modelClass }: ModelMethods): string | undefined {
  const inherits = (base: ModelClass) => modelClass === base || modelClass?.prototype instanceof base;
  return [Object, ...baseClasses].find((base) => inherits(base) && Object.hasOwn(base.prototype as object, name))?.name;
}
