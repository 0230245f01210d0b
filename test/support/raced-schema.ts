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

export function orderSchema() {
  const schema = new EntitySchema<{ id: number; status: string; note: string; version: number }>({
    name: 'Purchase',
    columns: {
      id: { type: 'int', primary: true },
      status: { type: 'varchar', default: 'new' },
      note: { type: 'varchar', nullable: true },
      version: { type: 'int', version: true, default: 1 },
    },
  });
  defineRules(schema, [
    ['status', 'transition', { allowed: { new: ['s0', 's1', 's2', 's3'] } }],
    ['version', 'version'],
  ]);
  return schema;
}
