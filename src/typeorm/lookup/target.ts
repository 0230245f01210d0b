import type { DataSource, EntityMetadata, EntityTarget, ObjectLiteral } from 'typeorm';
import { lineageOf } from '../../core/rule/declarations';
import { RuleConfigError } from '../../core/rule/errors';
import type { AnyModel } from '../../core/rule/options';
import type { Step } from '../../core/plan/step';
import { isList, isObject } from '../../core/util/values';
import { isComparable } from '../table/column-parameter';
import { attributeOf, type Column, fingerprint, type Relation, rootOf, sameColumns } from '../table/metadata';
import { type Table, tableOf } from '../table/table';
import type { ExistOptions, TargetAttribute } from './options';

export type LookupAlias = 'unique' | 'exist';

/** One column of the key that is looked up. */
export interface KeyPart {
  /** The model's attribute that gives the value. */
  readonly attribute: string;
  /** Our column behind that attribute, if it has one. */
  readonly ours: Column | undefined;
  readonly theirs: Column;
  /** The column that is going to store the value, and so rounds it. Null for a value that is only compared. */
  readonly storedIn: Column | null;
  /** Set where the attribute may hold a related record in place of the value: that record's column with the value. */
  readonly inRelated?: Column | undefined;
}

function isSameColumn({ ours, theirs }: KeyPart): boolean {
  return (
    ours?.databaseName === theirs.databaseName && ours.entityMetadata.tablePath === theirs.entityMetadata.tablePath
  );
}

/** Where a lookup looks: a table, and the columns that the model's attributes are compared with. */
export class Target {
  readonly columns: readonly Column[];
  /** Our columns, for the parts that have one. */
  readonly ours: readonly Column[];
  /** Whether each column is compared with itself in the other rows of the model's own table. */
  readonly isOwnKey: boolean;
  readonly isPrimaryKey: boolean;
  /** Equal for targets with the same columns. */
  readonly name: string;

  constructor(
    readonly table: Table,
    readonly parts: readonly KeyPart[],
  ) {
    this.columns = parts.map(({ theirs }) => theirs);
    this.ours = parts.flatMap(({ ours }) => ours ?? []);
    this.isOwnKey = parts.every(isSameColumn);
    this.isPrimaryKey = this.isOwnKey && sameColumns(this.columns, table.metadata.primaryColumns);
    this.name = fingerprint(this.columns.map(({ databaseName }) => databaseName));
  }
}

/** Where a rule is checked: in an entity's table, perhaps inside an embedded object, or in a model without one. */
export interface Site {
  readonly dataSource: DataSource;
  readonly table: Table | undefined;
  readonly prefix: string;
}

/** Our attributes, each with the one of theirs that it is compared with. */
export function pairsOf(
  attribute: string,
  given: TargetAttribute<AnyModel> | undefined,
): [ours: string, theirs: string][] {
  if (given === undefined || typeof given === 'string') return [[attribute, given ?? attribute]];
  const pairs = (isList(given) ? given : [given]).flatMap((item) =>
    isObject(item) ? Object.entries(item) : [[item, item]],
  );
  if (pairs.length === 0 || !pairs.flat().every((name) => typeof name === 'string')) {
    throw new RuleConfigError('option "targetAttribute" takes attribute names, and at least one.');
  }
  return pairs as [string, string][];
}

/** The entity that a `targetClass` function names. A class given in its place is a common slip. */
export function targetClassOf(step: Step, targetClass: () => EntityTarget<ObjectLiteral>): EntityTarget<ObjectLiteral> {
  if (!Function.prototype.toString.call(targetClass).startsWith('class')) return targetClass();
  throw step.mistake(`option "targetClass" takes a function: () => ${targetClass.name}.`);
}

/** Under single-table inheritance, the topmost entity that has the rule. */
function declaringEntity(step: Step, metadata: EntityMetadata): EntityMetadata {
  const parent = metadata.parentEntityMetadata as EntityMetadata | undefined;
  const { declaredBy } = step.rule;
  const inherits = parent && declaredBy && lineageOf(tableOf(parent).target).includes(declaredBy);
  return inherits ? declaringEntity(step, parent) : metadata;
}

function targetTable(step: Step, site: Site, { targetClass }: ExistOptions): Table {
  if (!targetClass) {
    if (site.table)
      return tableOf(site.prefix ? rootOf(site.table.metadata) : declaringEntity(step, site.table.metadata));
    throw step.mistake(`${step.className} is not an entity of this data source. Give the rule "targetClass".`);
  }
  const target = targetClassOf(step, targetClass);
  if (target && site.dataSource.hasMetadata(target)) return tableOf(site.dataSource.getMetadata(target));
  throw step.mistake('"targetClass" is not an entity of this data source.');
}

function relationTarget(step: Step, site: Site, relation: Relation): Target {
  const attribute = step.attribute.name;
  const table = tableOf(relation.inverseEntityMetadata);
  if (!relation.isWithJoinColumn) {
    return new Target(
      table,
      table.metadata.primaryColumns.map((theirs) => ({
        attribute,
        ours: undefined,
        theirs,
        storedIn: null,
        inRelated: theirs,
      })),
    );
  }
  const own = site.table!.columnsOf(site.prefix + attribute);
  const isJoined = own.some((column) => relation.joinColumns.includes(column));
  if (!isJoined && relation.joinColumns.length > 1) {
    throw step.mistake(
      `relation "${relation.propertyPath}" has a composite key, so the rule belongs on it or on one of its columns.`,
    );
  }
  const standsOnRelation = site.table!.member(site.prefix + attribute)?.relation !== undefined;
  const parts = relation.joinColumns.map((column) => ({
    attribute: isJoined && !own.includes(column) ? attributeOf(column).slice(site.prefix.length) : attribute,
    ours: isJoined ? column : own[0],
    theirs: column.referencedColumn!,
    storedIn: (isJoined ? column : own[0]) ?? null,
    inRelated: standsOnRelation ? column.referencedColumn : undefined,
  }));
  return new Target(table, parts);
}

/** A key that is also a foreign key, such as `Pilot.personId`, can be met by a Pilot or by a Person. */
function columnInRelated(theirs: Column, ourRelation: Relation | undefined): Column | undefined {
  const { referencedColumn, isVirtual } = theirs;
  if (!ourRelation) return isVirtual ? referencedColumn : undefined;
  const isReferenced = referencedColumn?.entityMetadata.tablePath === ourRelation.inverseEntityMetadata.tablePath;
  return isReferenced ? referencedColumn : theirs;
}

function attributeTarget(step: Step, site: Site, options: ExistOptions, alias: LookupAlias): Target {
  const table = targetTable(step, site, options);
  const parts = pairsOf(step.attribute.name, options.targetAttribute).flatMap(([attribute, name]) => {
    const theirs = table.columnsOf(options.targetClass ? name : site.prefix + name);
    if (theirs.length === 0) throw step.mistake(`"${name}" is not a column of ${table.metadata.name}.`);
    const ours = site.table?.columnsOf(site.prefix + attribute) ?? [];
    const relation = site.table?.member(site.prefix + attribute)?.relation;
    return theirs.map((column, at) => {
      const own = ours.length === theirs.length ? ours[at] : undefined;
      // What a form checks with `unique` is meant for the target's column.
      const storedIn = own ?? (alias === 'unique' ? column : null);
      return { attribute, ours: own, theirs: column, storedIn, inRelated: columnInRelated(column, relation) };
    });
  });
  return new Target(table, parts);
}

/** The relation that an `exist` rule follows: the one that it names, or else the one that it stands on. */
function relationOf(step: Step, site: Site, options: ExistOptions): Relation | undefined {
  const named = options.targetRelation;
  const relation = site.table?.member(site.prefix + (named ?? step.attribute.name))?.relation;
  if (named === undefined) return options.targetAttribute === undefined ? relation : undefined;
  if (!relation) throw step.mistake(`"${named}" is not a relation of ${step.className}.`);
  return relation;
}

export function resolveTarget(step: Step, site: Site, options: ExistOptions, alias: LookupAlias): Target {
  const relation = alias === 'exist' ? relationOf(step, site, options) : undefined;
  const target = relation ? relationTarget(step, site, relation) : attributeTarget(step, site, options, alias);
  const odd = target.parts.find(({ theirs }) => !isComparable(theirs));
  if (odd) throw step.mistake(`"${attributeOf(odd.theirs)}" is an array or JSON column, which cannot be looked up.`);
  const computed = target.columns.find(({ isVirtualProperty }) => isVirtualProperty);
  if (computed) throw step.mistake(`"${attributeOf(computed)}" is a virtual column, which cannot be looked up.`);
  return target;
}
