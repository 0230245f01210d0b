import { RuleConfigError } from './errors';
import { type Bag, isObject, setOwn } from '../util/values';

/** An attribute's name, parsed once. A dotted name such as `address.city` reaches into an embedded object. */
export class Attribute {
  readonly path: readonly string[];
  private readonly isDirect: boolean;

  constructor(readonly name: string) {
    this.path = name.includes('.') ? name.split('.') : [name];
    this.isDirect = this.path.length === 1 && !(name in Object.prototype);
  }

  read(model: object): unknown {
    if (this.isDirect || Object.hasOwn(model, this.name)) return (model as Bag)[this.name];
    return this.path.reduce<unknown>(readKey, model);
  }

  write(model: object, value: unknown): void {
    if (this.isDirect || Object.hasOwn(model, this.name)) {
      assign(model, this.name, value);
      return;
    }
    let holder = model;
    for (const key of this.path.slice(0, -1)) {
      const present = readKey(holder, key);
      const next = present ?? {};
      if (!isObject(next)) return;
      if (next !== present) assign(holder, key, next);
      holder = next;
    }
    assign(holder, this.path.at(-1)!, value);
  }
}

function assign(holder: object, key: string, value: unknown): void {
  if (key === '__proto__') setOwn(holder, key, value);
  else if (!Reflect.set(holder, key, value))
    throw new RuleConfigError(`"${key}" is read-only, so it cannot be changed.`);
}

function readKey(holder: unknown, key: string): unknown {
  if (!isObject(holder)) return undefined;
  return key in Object.prototype && !Object.hasOwn(holder, key) ? undefined : holder[key];
}

/** Whether two attribute names are the same, or one lies inside the other. */
export function overlap(left: string, right: string): boolean {
  if (left.length === right.length) return left === right;
  return left.length > right.length ? isInside(left, right) : isInside(right, left);
}

function isInside(inner: string, outer: string): boolean {
  return inner[outer.length] === '.' && inner.startsWith(outer);
}
