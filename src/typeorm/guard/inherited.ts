export type Method = (this: object, ...parameters: unknown[]) => unknown;

/** TypeORM's own method. The guard's stand on single objects, in front of it, so that no prototype is touched. */
export function inherited(guarded: object, name: string): Method {
  return (Object.getPrototypeOf(guarded) as Record<string, Method>)[name]!;
}
