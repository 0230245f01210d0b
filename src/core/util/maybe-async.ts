/** Work stays synchronous until something in it really is asynchronous. */
export type MaybeAsync<T> = T | Promise<T>;

export function isPromise<T>(value: T | PromiseLike<T>): value is Promise<T> {
  return typeof value === 'object' && typeof (value as { then?: unknown } | null)?.then === 'function';
}

export function isAsyncFunction(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object AsyncFunction]';
}

export function andThen<T, Result>(value: MaybeAsync<T>, next: (value: T) => MaybeAsync<Result>): MaybeAsync<Result> {
  return isPromise(value) ? Promise.resolve(value).then(next) : next(value);
}

/** As `try … finally`, which also waits where the action is asynchronous. */
export function lastly<T>(action: () => MaybeAsync<T>, cleanUp: () => void): MaybeAsync<T> {
  let result: MaybeAsync<T> | undefined;
  try {
    result = action();
    return isPromise(result) ? Promise.resolve(result).finally(cleanUp) : result;
  } finally {
    if (!isPromise(result)) cleanUp();
  }
}

/** Visits the items one after another, waiting only where a visit returns a promise. */
export function inTurn<T>(items: readonly T[], visit: (item: T) => MaybeAsync<void>): MaybeAsync<void> {
  for (let index = 0; index < items.length; index += 1) {
    const pending = visit(items[index]!);
    if (pending !== undefined) return finishInTurn(pending, items.slice(index + 1), visit);
  }
}

async function finishInTurn<T>(first: Promise<void>, rest: T[], visit: (item: T) => MaybeAsync<void>): Promise<void> {
  await first;
  for (const item of rest) {
    const pending = visit(item);
    if (pending !== undefined) await pending;
  }
}

/** Keeps a promise that nobody will wait for from ending the process. */
export function abandon(promise: Promise<unknown>): void {
  promise.then(undefined, () => undefined);
}
