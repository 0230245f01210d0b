import type { DataSource, EntityMetadata } from 'typeorm';
import { type EventName, registry, type RuleTarget } from '../../core/rule/declarations';
import { isObserved } from '../../core/run/events';
import { type ModelType, typeOf } from '../../core/plan/model-type';
import { skipConstructorOf } from '../../core/record/temporary-instance';
import { remember } from '../../core/util/values';
import { dataSourceOf, optionsOf, targetOf } from './data-sources';
import { type Family, familyOf } from './driver-family';
import { attributeOf, type Column, type Embedded, kindOf, type Relation } from './metadata';

type Subscriber = DataSource['subscribers'][number];

/** How one attribute is stored. */
export interface Member {
  /** Its column, or the join columns of its relation. */
  readonly columns: readonly Column[];
  readonly relation?: Relation;
  readonly embedded?: Embedded;
}

const NOBODY: readonly Subscriber[] = [];
const tables = new WeakMap<EntityMetadata, Table>();

export function tableOf(metadata: EntityMetadata): Table {
  return tables.get(metadata) ?? remember(tables, metadata, () => new Table(metadata));
}

function isActive(type: ModelType): boolean {
  return !type.isBlank || isObserved(type);
}

/** An entity of one data source: TypeORM's metadata joined to the entity's rules. */
export class Table {
  readonly dataSource: DataSource;
  readonly family: Family;
  readonly target: RuleTarget;
  /** The relations along which a save reaches other rows. */
  readonly savedRelations: readonly Relation[];
  readonly booleanColumns: readonly Column[];
  private compiled: ModelType | undefined;
  private readonly members = new Map<string, Member>();
  // Each step asks about its attribute several times.
  private latestAttribute: string | undefined;
  private latestMember: Member | undefined;
  private readonly properties = new Map<string, readonly string[]>();

  constructor(readonly metadata: EntityMetadata) {
    this.dataSource = dataSourceOf(metadata);
    this.family = familyOf(this.dataSource);
    this.target = targetOf(metadata);
    this.savedRelations = metadata.relations.filter((relation) => cascades(relation) || ownsChildren(relation));
    this.booleanColumns = metadata.columns.filter((column) => kindOf(column) === 'boolean' && !column.transformer);
    if (this.dataSource.options.entitySkipConstructor) {
      const classes = [metadata.target, ...metadata.allEmbeddeds.map(({ type }) => type)];
      for (const each of classes) if (typeof each === 'function') skipConstructorOf(each);
    }
    for (const column of metadata.columns) this.members.set(attributeOf(column), { columns: [column] });
    for (const embedded of metadata.allEmbeddeds) this.members.set(embedded.propertyPath, { columns: [], embedded });
    for (const relation of metadata.relations) {
      this.members.set(relation.propertyPath, {
        columns: relation.isWithJoinColumn ? relation.joinColumns : [],
        relation,
      });
    }
  }

  get type(): ModelType {
    if (this.compiled?.revision !== registry.revision) this.compiled = typeOf(this.target);
    return this.compiled;
  }

  get infers(): boolean {
    return this.inference !== false;
  }

  get inference(): boolean | 'exact' {
    const { isJunction, isClosureJunction, tableType } = this.metadata;
    if (isJunction || isClosureJunction || tableType === 'view') return false;
    return this.type.infers ?? optionsOf(this.dataSource)?.infer ?? false;
  }

  /** Whether a write of this entity has anything to run. */
  get isChecked(): boolean {
    return (
      isActive(this.type) ||
      this.infers ||
      this.hasValidationSubscribers ||
      this.metadata.allEmbeddeds.some(({ type }) => typeof type === 'function' && isActive(typeOf(type as RuleTarget)))
    );
  }

  get hasValidationSubscribers(): boolean {
    return this.subscribersTo('beforeValidate').length + this.subscribersTo('afterValidate').length > 0;
  }

  member(attribute: string): Member | undefined {
    if (attribute !== this.latestAttribute) this.latestMember = this.members.get((this.latestAttribute = attribute));
    return this.latestMember;
  }

  /** The properties that hold a column or an embedded object: the entity's, or those inside the object at `prefix`. */
  propertiesIn(prefix: string): readonly string[] {
    return remember(this.properties, prefix, () =>
      [...this.members]
        .filter(([path, { relation }]) => !relation && path.startsWith(prefix) && !path.includes('.', prefix.length))
        .map(([path]) => path.slice(prefix.length)),
    );
  }

  /** The columns behind a property path, which may also lead through a relation to its key: `project.id`. */
  columnsOf(path: string): readonly Column[] {
    return this.member(path)?.columns ?? this.metadata.columns.filter((column) => isKeyPath(column, path));
  }

  /** The application's subscribers that listen to this entity and have the method. */
  subscribersTo(method: keyof Subscriber | EventName): readonly Subscriber[] {
    if (!hasSubscribers(this.dataSource)) return NOBODY;
    const { target } = this.metadata;
    return this.dataSource.subscribers.filter((subscriber) => {
      if (typeof (subscriber as Record<string, unknown>)[method] !== 'function' || OWN_SUBSCRIBER in subscriber)
        return false;
      const wanted: unknown = subscriber.listenTo?.();
      return (
        !wanted ||
        wanted === Object ||
        wanted === target ||
        wanted === this.target ||
        Object.prototype.isPrototypeOf.call(wanted, target as object)
      );
    });
  }

  /** Whether an entity listener or a subscriber of the application waits for this TypeORM event. */
  isListenedTo(event: WriteEvent): boolean {
    return this.metadata[LISTENERS[event]].length > 0 || this.subscribersTo(event).length > 0;
  }
}

const LISTENERS = {
  beforeInsert: 'beforeInsertListeners',
  beforeUpdate: 'beforeUpdateListeners',
  afterInsert: 'afterInsertListeners',
  afterUpdate: 'afterUpdateListeners',
} as const;

export type WriteEvent = keyof typeof LISTENERS;

/** Marks the library's own subscriber. */
export const OWN_SUBSCRIBER = Symbol('ValidationSubscriber');

/** Whether the application has any of its own. */
export function hasSubscribers({ subscribers }: DataSource): boolean {
  return subscribers.length !== 1 || !(OWN_SUBSCRIBER in subscribers[0]!);
}

export function cascades(relation: Relation): boolean {
  return relation.isCascadeInsert || relation.isCascadeUpdate;
}

/** Whether saving the relation sets the foreign key of the rows at its other end. */
export function ownsChildren(relation: Relation): boolean {
  return (
    (relation.isOneToMany || relation.isOneToOneNotOwner) &&
    relation.persistenceEnabled &&
    relation.inverseRelation !== undefined
  );
}

function isKeyPath({ relationMetadata, referencedColumn }: Column, path: string): boolean {
  return (
    relationMetadata !== undefined && path === `${relationMetadata.propertyPath}.${referencedColumn?.propertyPath}`
  );
}

const reaches = new WeakMap<Table, readonly Table[]>();

/** The tables that one save of this entity can write, itself included. */
export function reachOf(start: Table): readonly Table[] {
  return remember(reaches, start, () => {
    const reach = new Set([start]);
    for (const { metadata, savedRelations } of reach) {
      const next = [
        ...metadata.childEntityMetadatas,
        ...savedRelations.map((relation) => relation.inverseEntityMetadata),
      ];
      for (const other of next) reach.add(tableOf(other));
    }
    return [...reach];
  });
}
