import { EntitySchema } from 'typeorm';
import { defineRules } from '../../src';

export function racedSchema() {
  const schema = new EntitySchema<{ id: number; email: string }>({
    name: 'Member',
    columns: { id: { type: 'int', primary: true, generated: true }, email: { type: 'varchar', unique: true } },
  });
  defineRules(schema, [['email', 'unique']]);
  return schema;
}
