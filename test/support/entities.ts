import { EntitySchema } from 'typeorm';
import { defineRules } from 'typeorm-rules';

export const id = { type: 'int', primary: true, generated: true };
export const text = { type: 'varchar', nullable: true };
export const int = { type: 'int', nullable: true };
export const naturalKey = { type: 'varchar', length: 20, primary: true };
export const deleteDate = { type: Date, nullable: true, deleteDate: true };

export const toOne = (target, options = {}) => ({ type: 'many-to-one', target, ...options });
export const toMany = (target, inverseSide, options = {}) => ({
  type: 'one-to-many',
  target,
  inverseSide,
  cascade: true,
  ...options,
});

/** Options of `open()` that turn inference on. */
export const infer = { validation: { infer: true } };

/** A fresh entity class with a generated `id`, for a test that needs a table and rules of its own. */
export function entity(name: string, columns: object, rules: any[] = [], { base, define, ...schema }: any = {}): any {
  const target = { [name]: class extends (base ?? class {}) {} }[name];
  const hasKey = Object.values(columns).some((column) => column.primary);
  target.schema = new EntitySchema({ name, target, columns: hasKey ? columns : { id, ...columns }, ...schema });
  defineRules(target, rules, define);
  return target;
}

/** An instance of `target` with these values. */
export function make(target, values = {}) {
  return Object.assign(new target(), values);
}

/** The values of one column, in the order of the primary key. */
export async function stored(dataSource, target, property: string) {
  const [{ propertyName }] = dataSource.getMetadata(target).primaryColumns;
  const rows = await dataSource.manager.find(target, { order: { [propertyName]: 'ASC' }, withDeleted: true });
  return rows.map((row) => row[property]);
}

export const pause = (milliseconds = 15) => new Promise((resolve) => setTimeout(resolve, milliseconds));
