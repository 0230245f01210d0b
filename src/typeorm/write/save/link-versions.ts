import type { QueryRunner } from 'typeorm';
import { Attribute } from '../../../core/rule/attribute';
import { isList } from '../../../core/util/values';
import { idMapOf } from '../../check/stored-rows';
import { versionColumnOf } from '../../check/version';
import { toKey } from '../../lookup/keys';
import { readColumns } from '../../row/read-columns';
import type { Row } from '../../row/row';
import { fingerprint, primaryKeyOf, relatedOf, type Relation, valueIn } from '../../table/metadata';
import type { Table } from '../../table/table';

// A save that changes nothing but many-to-many links does not write the record's own row, so TypeORM leaves its version as
// it is. A second, stale form would then overwrite those links. Under the `version` rule the guard raises it itself.

function changesLinks({ source, stored }: Row, relation: Relation): boolean {
  const given = relatedOf(relation, source);
  if (given === undefined || !relation.isManyToMany || !relation.persistenceEnabled) return false;
  const other = relation.inverseEntityMetadata;
  const spell = (item: unknown) => fingerprint(toKey(other.primaryColumns, primaryKeyOf(other, item)));
  const keysIn = (items: unknown) => new Set((isList(items) ? items : []).map(spell));
  const [before, after] = [keysIn(relatedOf(relation, stored!)), keysIn(given)];
  return before.size !== after.size || [...after].some((key) => !before.has(key));
}

/** Whether the save changes the links of a stored row under the `version` rule, and none of its columns. */
export function isOnlyRelinked(row: Row): boolean {
  const { table, stored, activeScenario } = row;
  const { versionColumn, relations, columns } = table.metadata;
  if (!versionColumn || !stored || !relations.some((relation) => changesLinks(row, relation))) return false;
  return (
    versionColumnOf(table, activeScenario) !== undefined && !row.changes(columns.filter(({ isVersion }) => !isVersion))
  );
}

/** Raises the rows' versions. Gives a function that tells their records, for when the whole save has succeeded. */
export async function raiseVersions(runner: QueryRunner, table: Table, rows: readonly Row[]): Promise<() => void> {
  const { dataSource, metadata } = table;
  const { primaryColumns: by, updateDateColumn } = metadata;
  const version = metadata.versionColumn!;
  const keys = rows.map((row) => row.storedKey!);
  const values = {};
  new Attribute(version.propertyPath).write(values, () => `${dataSource.driver.escape(version.databaseName)} + 1`);
  const update = dataSource.createQueryBuilder(runner).update(metadata.target).set(values);
  // As plain SQL, so that no subscriber hears of an update that TypeORM alone would not have made.
  await runner.query(...update.whereInIds(keys.map((key) => idMapOf(by, key))).getQueryAndParameters());
  const columns = updateDateColumn ? [version, updateDateColumn] : [version];
  const answers = await readColumns(runner.manager, table, { by, keys, columns });
  return () => {
    rows.forEach(({ source }, index) => {
      const answer = answers[index];
      // A listener may have changed a column after all, and TypeORM has raised the version again.
      if (!answer || Number(valueIn(version, source)) > Number(answer[0])) return;
      columns.forEach((column, at) => column.setEntityValue(source, answer[at]));
    });
  };
}
