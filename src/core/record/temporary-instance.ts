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

const unconstructed = new WeakSet<object>();

/** Has temporary instances of the class made without its constructor, as TypeORM's are under `entitySkipConstructor`. */
export function skipConstructorOf(modelClass: object): void {
  unconstructed.add(modelClass);
}

/** An instance of the model's class that takes the place of a plain object, so that methods and getters work. */
export class TemporaryInstance {
  readonly model: Bag;
  private readonly initial: Bag = {};

  /** `isData` tells the properties whose initial values must not pass for something that the caller supplied. */
  constructor(
    private readonly original: object,
    private readonly type: ModelType,
    private readonly isData: (property: string) => boolean,
  ) {
    const modelClass = type.modelClass as new () => Bag;
    const model = unconstructed.has(modelClass)
      ? (Object.create(modelClass.prototype as object) as Bag)
      : new modelClass();
    for (const key of Object.keys(model)) if (isData(key)) model[key] = undefined;
    for (const key of Object.keys(original)) {
      if (key === '__proto__' || type.method(key)) continue;
      // Reflect.set leaves a getter alone where an assignment would throw.
      if (this.isReadable(original, key)) Reflect.set(model, key, (original as Bag)[key]);
      else Reflect.defineProperty(model, key, { configurable: true, get: () => (original as Bag)[key] });
    }
    shareState(model, original);
    this.model = model;
    for (const key of Object.keys(model)) if (this.isReadable(model, key)) setOwn(this.initial, key, model[key]);
    // An attribute may be an accessor of the class, which no list of the instance's keys shows.
    for (const { attribute } of type.steps) {
      const property = attribute.path[0]!;
      if (!Object.hasOwn(model, property) && hasAccessor(type, property)) this.initial[property] = model[property];
    }
  }

  /** Gives the plain object what rules and listeners changed. */
  copyBack(): void {
    const { initial, model } = this;
    const added = Object.keys(model).filter((key) => !Object.hasOwn(initial, key) && this.isReadable(model, key));
    for (const key of [...Object.keys(initial), ...added]) {
      const value = model[key];
      if (Object.is(value, initial[key])) continue;
      setOwn(this.original, key, value);
      setOwn(initial, key, value);
    }
  }

  /** A getter that is neither data nor named by a rule is called only if the application's own code asks. It may throw. */
  private isReadable(holder: object, key: string): boolean {
    return this.isData(key) || !Object.getOwnPropertyDescriptor(holder, key)!.get || this.type.names(key);
  }
}
