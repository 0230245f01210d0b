import type { EntityMetadata } from 'typeorm';
import { ownerOf, type RuleTarget } from '../../core/rule/declarations';
import type { ModelType } from '../../core/plan/model-type';
import type { ColumnShape, RelationShape, Shape } from '../../core/record/shape';
import { columnKind } from './column-kind';
import { enabledMetadata, targetOf } from './data-sources';
import { RecentMap } from '../../core/util/recent-map';
import { declaredShape, targetNamed } from './shape-from-decorators';

type Holder = EntityMetadata | EntityMetadata['embeddeds'][number];
type Column = EntityMetadata['columns'][number];
type Relation = EntityMetadata['relations'][number];

/** Shapes from a data source, which alone knows the naming strategy and every schema. They are final. */
const fromMetadata = new RecentMap<RuleTarget, Shape>();
/** Shapes from the declarations, which serve until a data source knows better. */
const fromDeclarations = new WeakMap<ModelType, { shape: Shape | undefined }>();

function columnShape(column: Column, entity: EntityMetadata): ColumnShape {
  return {
    kind: columnKind(column.type, column.isArray),
    isMoney: column.type === 'money',
    isPrimary: column.isPrimary,
    isGenerated: column.isGenerated,
    isForeignKey: !!column.referencedColumn || entity.foreignKeys.some(({ columns }) => columns.includes(column)),
    hasTransformer: column.transformer !== undefined,
    enumValues: column.enum,
  };
}

function relationShape(relation: Relation): RelationShape {
  const isToOne = relation.isManyToOne || relation.isOneToOne;
  const joinColumns = isToOne ? relation.joinColumns : [];
  const referenced = joinColumns.flatMap((column) => column.referencedColumn ?? []);
  const target = targetOf(relation.inverseEntityMetadata);
  return {
    kind: isToOne ? 'to-one' : relation.isOneToMany ? 'one-to-many' : 'many-to-many',
    target: () => target,
    foreignKeys: joinColumns.filter((column) => !column.isVirtual).map((column) => column.propertyName),
    referencedKeys: referenced.length > 0 ? referenced.map((column) => column.propertyPath) : undefined,
    isHeldByTarget: relation.isOneToMany || relation.isOneToOneNotOwner,
    inverse: relation.inverseRelation?.propertyPath,
    isLazy: relation.isLazy,
  };
}

function metadataShape(holder: Holder, entity: EntityMetadata): Shape {
  const isOwn = ({ embeddedMetadata }: Column | Relation) => (embeddedMetadata ?? entity) === holder;
  const columns = holder.columns.filter((column) => isOwn(column) && !column.isVirtual);
  const embeddeds = holder.embeddeds.map((embedded) => {
    const { type, propertyName } = embedded;
    const target = typeof type === 'string' ? (targetNamed(type) ?? { options: { name: type } }) : (type as RuleTarget);
    // No data source lists an embedded class or schema, so it is known only through its owner.
    fromMetadata.set(ownerOf(target), metadataShape(embedded, entity));
    return [propertyName, () => target] as const;
  });
  return {
    columns: new Map(columns.map((column) => [column.propertyName, columnShape(column, entity)])),
    relations: new Map(
      holder.relations.filter(isOwn).map((relation) => [relation.propertyName, relationShape(relation)]),
    ),
    embeddeds: new Map(embeddeds),
  };
}

/** The columns, relations and embedded objects of an entity or an embedded class. */
export function shapeOf(type: ModelType): Shape | undefined {
  const { target } = type;
  if (!target) return undefined;
  const known = fromMetadata.get(target);
  if (known) return known;
  const metadata = enabledMetadata(target);
  if (metadata) {
    const shape = metadataShape(metadata, metadata);
    fromMetadata.set(target, shape);
    return shape;
  }
  let entry = fromDeclarations.get(type);
  if (!entry) fromDeclarations.set(type, (entry = { shape: declaredShape(target) }));
  return entry.shape;
}
