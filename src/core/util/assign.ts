import type { Bag } from './values';

function hasSetter(model: object, name: string): boolean {
  let holder: object | null = model;
  while (holder && !Object.hasOwn(holder, name)) holder = Object.getPrototypeOf(holder) as object | null;
  return holder !== null && Object.getOwnPropertyDescriptor(holder, name)!.set !== undefined;
}

/** Like `Reflect.set`, it leaves a getter or a frozen property alone. A plain assignment is several times as fast. */
export function assign(model: object, name: string, value: unknown): void {
  try {
    (model as Bag)[name] = value;
  } catch (error) {
    if (hasSetter(model, name)) throw error;
    Reflect.set(model, name, value);
  }
}
