import type { ModelType } from '../plan/model-type';
import { shareState } from './state';
import { assign } from '../util/assign';
import { type Bag, remember, setOwn } from '../util/values';

function hasAccessor(type: ModelType, property: string): boolean {
  const member = type.member(property);
  return member?.get !== undefined && member.set !== undefined && property !== '__proto__';
}

const accessors = new WeakMap<ModelType, readonly string[]>();

/** The properties that have rules and are accessors of the class. */
function accessorsOf(type: ModelType): readonly string[] {
  return remember(accessors, type, () =>
    [...new Set(type.steps.map(({ attribute }) => attribute.path[0]!))].filter((name) => hasAccessor(type, name)),
  );
}

const unconstructed = new WeakSet<object>();

/** Has temporary instances of the class made without its constructor, as TypeORM's are under `entitySkipConstructor`. */
export function skipConstructorOf(modelClass: object): void {
  unconstructed.add(modelClass);
}

/** An instance of the model's class that takes the place of a plain object, so that methods and getters work. */
export class TemporaryInstance {
  readonly model: Bag;
  /** The properties that it began with, and their values. */
  private readonly keys: string[];
  private readonly values: unknown[];

  /** `isData` tells the properties whose initial values must not pass for something that the caller supplied. */
  constructor(
    private readonly original: object,
    private readonly type: ModelType,
    private readonly isData: (property: string) => boolean,
  ) {
    const modelClass = type.modelClass as new () => Bag;
    const prototype = modelClass.prototype as object;
    const model = unconstructed.has(modelClass) ? (Object.create(prototype) as Bag) : new modelClass();
    let hasGetters = false;
    for (const key of Object.keys(model)) {
      if (isData(key)) model[key] = undefined;
      else hasGetters ||= !this.isReadable(model, key);
    }
    for (const key of Object.keys(original)) {
      if (key in prototype && (key === '__proto__' || type.method(key))) continue;
      if (this.isReadable(original, key)) assign(model, key, (original as Bag)[key]);
      else {
        Reflect.defineProperty(model, key, { configurable: true, get: () => (original as Bag)[key] });
        hasGetters = true;
      }
    }
    shareState(model, original);
    this.model = model;
    this.keys = hasGetters ? Object.keys(model).filter((key) => this.isReadable(model, key)) : Object.keys(model);
    this.values = hasGetters ? this.keys.map((key) => model[key]) : Object.values(model);
    // An attribute may be an accessor of the class, which no list of the instance's keys shows.
    for (const property of accessorsOf(type)) {
      if (Object.hasOwn(model, property)) continue;
      this.keys.push(property);
      this.values.push(model[property]);
    }
  }

  /** Gives the plain object what rules and listeners changed. */
  copyBack(): void {
    const { keys, values, model } = this;
    Object.keys(model).forEach((key, at) => {
      if (key !== keys[at] && !keys.includes(key) && this.isReadable(model, key)) keys.push(key);
    });
    keys.forEach((key, at) => {
      const value = model[key];
      if (!Object.is(value, values[at])) setOwn(this.original, key, (values[at] = value));
    });
  }

  /** A getter that is neither data nor named by a rule is called only if the application's own code asks. It may throw. */
  private isReadable(holder: object, key: string): boolean {
    return this.isData(key) || !Object.getOwnPropertyDescriptor(holder, key)!.get || this.type.names(key);
  }
}
