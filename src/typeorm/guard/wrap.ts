// The guard's methods stand on single objects, in front of what was there. No prototype is touched, so no other data
// source is affected.

export type Method = (this: object, ...parameters: unknown[]) => unknown;
type Methods = Readonly<Record<string, Method | undefined>>;

/** The own methods that the guard's have replaced, such as another library's wrappers. */
const REPLACED = Symbol('replaced');
const NONE: Methods = {};

interface Wrapped {
  [REPLACED]?: Methods;
}

/** Puts the methods on the object, unless it has been given its own before. Returns whether it did. */
export function installer(methods: Readonly<Record<string, unknown>>): (object: object) => boolean {
  const names = Object.keys(methods);
  const members = { ...methods, [REPLACED]: NONE };
  return (object) => {
    if ((object as Wrapped)[REPLACED]) return false;
    let replaced: Record<string, Method> | undefined;
    for (const name of names) if (Object.hasOwn(object, name)) (replaced ??= {})[name] = (object as Methods)[name]!;
    const wrapped: Wrapped = Object.assign(object, members);
    if (replaced) wrapped[REPLACED] = replaced;
    return true;
  };
}

/** Calls what the guard's method stands in front of. The class is asked each time, since it may be patched later. */
export function proceed<Result = Promise<unknown>>(object: object, name: string, parameters: unknown[]): Result {
  const method = (object as Wrapped)[REPLACED]?.[name] ?? (object.constructor.prototype as Methods)[name]!;
  return method.apply(object, parameters) as Result;
}

/** Whether somebody else had wrapped the method first. */
export function wasWrapped(object: object, name: string): boolean {
  return (object as Wrapped)[REPLACED]?.[name] !== undefined;
}

const factories = new WeakSet<Method>();

/**
 * Passes whatever a factory method makes to `onMade`, also after the method has been replaced by one that does not call
 * it, as typeorm-transactional does. Calling it again repairs a property that was redefined or deleted.
 */
export function watchFactory(object: object, name: string, onMade: (made: unknown) => unknown): void {
  const present = (object as Methods)[name]!;
  if (factories.has(present)) return;
  const watched = (factory: Method) => {
    if (typeof factory !== 'function' || factories.has(factory)) return factory;
    // A proxy, so that a test's spy keeps its properties.
    const proxy = new Proxy(factory, {
      apply: (target, self, parameters) => onMade(Reflect.apply(target, self, parameters)),
    });
    factories.add(proxy);
    return proxy;
  };
  const inherited: Method = function (...parameters) {
    return (Object.getPrototypeOf(object) as Methods)[name]!.apply(this, parameters);
  };
  let current = watched(Object.hasOwn(object, name) ? present : inherited);
  Object.defineProperty(object, name, {
    configurable: true,
    enumerable: false,
    get: () => current,
    set: (factory: Method) => (current = watched(factory)),
  });
}
