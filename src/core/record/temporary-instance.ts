import type { ModelType } from '../plan/model-type';
import { shareState } from './state';
import { type Bag, setOwn } from '../util/values';

function hasAccessor({ modelClass }: ModelType, property: string): boolean {
  for (
    let holder = modelClass?.prototype as object | null;
    holder;
    holder = Object.getPrototypeOf(holder) as object | null
  ) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, property);
    if (descriptor) return descriptor.get !== undefined && descriptor.set !== undefined && holder !== Object.prototype;
  }
  return false;
}

/** An instance of the model's class that takes the place of a plain object, so that methods and getters work. */
export class TemporaryInstance {
  readonly model: Bag;
  private readonly initial: Bag;

  /** `isData` tells the properties whose initial values must not pass for something that the caller supplied. */
  constructor(
    private readonly original: object,
    type: ModelType,
    isData: (property: string) => boolean,
  ) {
    const model = new (type.modelClass as new () => Bag)();
    for (const key of Object.keys(model)) if (isData(key)) model[key] = undefined;
    for (const [key, value] of Object.entries(original)) {
      // Reflect.set leaves a getter alone where an assignment would throw.
      if (key !== '__proto__' && !type.method(key)) Reflect.set(model, key, value);
    }
    shareState(model, original);
    this.model = model;
    this.initial = { ...model };
    // An attribute may be an accessor of the class, which no list of the instance's keys shows.
    for (const { attribute } of type.steps) {
      const property = attribute.path[0]!;
      if (!Object.hasOwn(model, property) && hasAccessor(type, property)) this.initial[property] = model[property];
    }
  }

  /** Gives the plain object what rules and listeners changed. */
  copyBack(): void {
    for (const key of Object.keys({ ...this.initial, ...this.model })) {
      const value = this.model[key];
      if (!Object.is(value, this.initial[key])) setOwn(this.original, key, value);
      this.initial[key] = value;
    }
  }
}
