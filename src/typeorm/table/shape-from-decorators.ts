import { DefaultNamingStrategy, type EntitySchema, getMetadataArgsStorage } from 'typeorm';
// Not public, but it turns a schema into what decorators record, so that one reader serves both.
import { EntitySchemaTransformer } from 'typeorm/entity-schema/EntitySchemaTransformer';
import { declaredSchema, lineageOf, ownerOf, type RuleTarget, type SchemaLike } from '../../core/rule/declarations';
import type { ColumnShape, RelationShape, Shape } from '../../core/record/shape';
import { isObject } from '../../core/util/values';
import { columnKind } from './column-kind';
import { enabledMetadata, targetOf } from './data-sources';

type Storage = ReturnType<typeof getMetadataArgsStorage>;
type ColumnArgs = Storage['columns'][number];
type RelationArgs = Storage['relations'][number];

/** The schemas of classes that were found as an embedded object or a relation's target. */
const foundSchemas = new WeakMap<RuleTarget, SchemaLike>();

function rememberSchema(schema: SchemaLike): SchemaLike {
  foundSchemas.set(ownerOf(schema), schema);
  return schema;
}

/** The entity that a relation names by its class or table. */
export function targetNamed(name: string): RuleTarget | undefined {
  const schema = declaredSchema(name);
  if (schema) return schema;
  const metadata = enabledMetadata({ options: { name } });
  if (metadata) return targetOf(metadata);
  const table = getMetadataArgsStorage().tables.findLast(
    (args) => typeof args.target === 'function' && (args.target.name === name || args.name === name),
  );
  return table?.target as RuleTarget | undefined;
}

function resolve(reference: unknown): RuleTarget | undefined {
  const target: unknown = typeof reference === 'function' ? (reference as () => unknown)() : reference;
  if (typeof target === 'string') return targetNamed(target);
  if (typeof target === 'function') return target as RuleTarget;
  return isObject(target) && isObject(target.options) ? rememberSchema(target as unknown as SchemaLike) : undefined;
}

/** What decorators or a schema say about one class, its parents included. */
class Declared {
  readonly storage: Storage;
  readonly owners: (NewableFunction | string)[];
  readonly schema: EntitySchema | undefined;

  constructor(target: RuleTarget) {
    const lineage = lineageOf(target).reverse();
    const schema = typeof target === 'function' ? lineage.map(schemaOf).find(Boolean) : target;
    this.schema = schema && 'columns' in schema.options ? (schema as EntitySchema) : undefined;
    this.storage = this.schema ? new EntitySchemaTransformer().transform([this.schema]) : getMetadataArgsStorage();
    this.owners = this.schema
      ? [this.schema.options.target ?? this.schema.options.name]
      : (lineage as NewableFunction[]);
  }

  get columns(): ColumnArgs[] {
    return this.storage.filterColumns(this.owners);
  }

  get treeParent(): string | undefined {
    return this.storage.filterRelations(this.owners).find(({ isTreeParent }) => isTreeParent)?.propertyName;
  }

  /** The join columns of a to-one relation, by their default names where none are given. */
  joinsOf({ target, propertyName, relationType, type }: RelationArgs): { name: string; referenced: string }[] {
    const listed = this.storage.filterJoinColumns(target, propertyName);
    if (relationType !== 'many-to-one' && listed.length === 0) return [];
    const named = listed.flatMap((join) => join.referencedColumnName ?? []);
    return (named.length > 0 ? named : primaryKeysOf(resolve(type))).map((referenced) => ({
      referenced,
      name:
        listed.find((join) => (join.referencedColumnName ?? referenced) === referenced)?.name ??
        new DefaultNamingStrategy().joinColumnName(propertyName, referenced),
    }));
  }

  relationShape(args: RelationArgs): RelationShape {
    const { relationType, type } = args;
    const joins = this.joinsOf(args);
    const referencedKeys = joins.map(({ referenced }) => referenced);
    const foreignKeys = joins.flatMap(
      ({ name }) => this.columns.find((column) => (column.options.name ?? column.propertyName) === name) ?? [],
    );
    return {
      kind: relationType === 'one-to-many' || relationType === 'many-to-many' ? relationType : 'to-one',
      target: () => resolve(type),
      foreignKeys: foreignKeys.map(({ propertyName }) => propertyName),
      referencedKeys: joins.length > 0 ? referencedKeys : undefined,
      isHeldByTarget: relationType === 'one-to-many' || (relationType === 'one-to-one' && joins.length === 0),
      inverse: args.isTreeChildren ? this.treeParent : inverseOf(args),
      isLazy: args.isLazy,
    };
  }

  columnShape({ propertyName, options, mode }: ColumnArgs, foreignKeys: readonly string[]): ColumnShape {
    const constraints = this.storage.filterForeignKeys(this.owners);
    const type = options.type ?? (mode.endsWith('Date') ? Date : mode === 'version' ? Number : undefined);
    return {
      kind: columnKind(type, options.array),
      isMoney: type === 'money',
      isPrimary: options.primary ?? false,
      isGenerated: this.storage.findGenerated(this.owners, propertyName) !== undefined,
      isForeignKey:
        foreignKeys.includes(propertyName) ||
        constraints.some((key) => key.propertyName === propertyName || key.columnNames?.includes(propertyName)),
      hasTransformer: options.transformer !== undefined,
      enumValues: options.enum && membersOf(options.enum),
    };
  }
}

function schemaOf(modelClass: RuleTarget): SchemaLike | undefined {
  return declaredSchema(modelClass) ?? foundSchemas.get(modelClass);
}

/** An entity that only a data source will know is taken to have an `id`. */
function primaryKeysOf(target: RuleTarget | undefined): string[] {
  const keys = (target ? new Declared(target).columns : []).filter(({ options }) => options.primary);
  return keys.length > 0 ? keys.map(({ propertyName }) => propertyName) : ['id'];
}

function inverseOf({ inverseSideProperty: side }: RelationArgs): string | undefined {
  if (typeof side !== 'function') return side;
  const name: unknown = side(new Proxy({}, { get: (_target, property) => property }));
  return typeof name === 'string' ? name : undefined;
}

function membersOf(values: object): (string | number)[] {
  // A numeric enum also maps each number back to its name.
  const entries = Object.entries(values) as [string, string | number][];
  return entries.filter(([key]) => Array.isArray(values) || Number.isNaN(Number(key))).map(([, value]) => value);
}

/** The shape that decorators or a schema give, without any data source. */
export function declaredShape(target: RuleTarget): Shape | undefined {
  const declared = new Declared(target);
  const { storage, owners, schema } = declared;
  const relations = new Map(
    storage.filterRelations(owners).map((args) => [args.propertyName, declared.relationShape(args)]),
  );
  const foreignKeys = [...relations.values()].flatMap((relation) => relation.foreignKeys);
  const columns = new Map(declared.columns.map((args) => [args.propertyName, declared.columnShape(args, foreignKeys)]));
  const embeddeds = new Map(
    storage.filterEmbeddeds(owners).map(({ propertyName, type }) => {
      const embedded = resolve(schema?.options.embeddeds?.[propertyName]?.schema ?? type);
      return [propertyName, () => embedded] as const;
    }),
  );
  return columns.size + relations.size + embeddeds.size > 0 ? { columns, relations, embeddeds } : undefined;
}
