import type { DataSource, EntityMetadata, EntitySchema } from 'typeorm';
import { declaredSchema, type RuleTarget } from '../../core/rule/declarations';
import type { Issue } from '../../core/rule/issues';
import { isObject } from '../../core/util/values';

/**
 * `report` only tells `onInvalid`, and stores what TypeORM alone would. `changed` refuses a write only for rules that read
 * an attribute which it changes. `enforce` refuses every invalid write.
 */
export type ValidationMode = 'report' | 'changed' | 'enforce';

/** A write that has issues. */
export interface InvalidWrite {
  /** The name of the entity that the call was for. */
  readonly entity: string;
  readonly issues: readonly Issue[];
  readonly isRefused: boolean;
}

export interface ValidationOptions {
  /** What becomes of an invalid write, for all entities or for each. Default: `enforce`. */
  mode?: ValidationMode | ((entity: EntityMetadata) => ValidationMode);
  /** Hears of every write that has issues, in every mode. It is not awaited, and its errors are only logged. */
  onInvalid?: (write: InvalidWrite) => unknown;
  /** Infers rules for every entity, as `@InferRules()` does for one. `'exact'` refuses only what the database would. */
  infer?: boolean | 'exact';
  /** Leaves out each lookup that a constraint of the database makes anyway, unless the write is refused. Default: false. */
  trustConstraints?: boolean;
  /** `'portable'` writes lookups in plain SQL, for a database that only imitates its driver's, such as pg-mem. */
  lookupSql?: 'portable';
  /** How many milliseconds a write waits for a connection whose holder has gone quiet. Default: 10,000. */
  turnTimeout?: number;
  /** Wraps a write inside the caller's transaction in a savepoint, so that a refusal leaves it usable. Default: true. */
  savepoints?: boolean;
}

const optionsBySource = new WeakMap<DataSource, ValidationOptions>();
const enabled = new Set<WeakRef<DataSource>>();

/** Spares the validation of any other class a look at each data source. */
const entityClasses = new WeakSet<object>();

/** What `enabledMetadata()` has found. It is forgotten whenever a data source is enabled, opened or closed. */
let found = new WeakMap<RuleTarget, EntityMetadata>();

export function forgetEntities(): void {
  found = new WeakMap();
}

export function noteEntities({ entityMetadatas }: DataSource): void {
  forgetEntities();
  for (const { target } of entityMetadatas) if (typeof target === 'function') entityClasses.add(target);
}

export function markEnabled(dataSource: DataSource, options: ValidationOptions): void {
  if (!optionsBySource.has(dataSource)) enabled.add(new WeakRef(dataSource));
  optionsBySource.set(dataSource, { ...optionsBySource.get(dataSource), ...options });
}

/** The options that the data source was enabled with, or nothing if it was not. */
export function optionsOf(dataSource: DataSource): ValidationOptions | undefined {
  return optionsBySource.get(dataSource);
}

/** TypeORM 0.3 calls it `connection`. */
export function dataSourceOf(holder: object): DataSource {
  return (holder as { dataSource?: DataSource }).dataSource ?? (holder as { connection: DataSource }).connection;
}

export function metadataIn(dataSource: DataSource, target: RuleTarget): EntityMetadata | undefined {
  return dataSource.entityMetadatasMap.get(typeof target === 'function' ? target : target.options.name);
}

/** The enabled data sources that are initialized. */
export function enabledDataSources(): DataSource[] {
  const initialized: DataSource[] = [];
  for (const reference of enabled) {
    const dataSource = reference.deref();
    if (!dataSource) enabled.delete(reference);
    else if (dataSource.isInitialized) initialized.push(dataSource);
  }
  return initialized;
}

/** The entity's metadata in the first of them that knows it. */
export function enabledMetadata(target: RuleTarget): EntityMetadata | undefined {
  const known = found.get(target);
  if (known && dataSourceOf(known).isInitialized) return known;
  if (typeof target === 'function' ? !entityClasses.has(target) : enabled.size === 0) return undefined;
  const [metadata] = enabledDataSources().flatMap((dataSource) => metadataIn(dataSource, target) ?? []);
  if (metadata) found.set(target, metadata);
  return metadata;
}

/** The class or schema that holds an entity's rules. Metadata keeps only the name of a schema without a class. */
export function targetOf(metadata: EntityMetadata): RuleTarget {
  const { target } = metadata;
  if (typeof target === 'function') return target as RuleTarget;
  const listed = Object.values(dataSourceOf(metadata).options.entities ?? []) as unknown[];
  const schema = listed.find(
    (entity) => isObject(entity) && (entity as unknown as EntitySchema).options.name === target,
  );
  return (schema as EntitySchema | undefined) ?? declaredSchema(target) ?? { options: { name: target } };
}
