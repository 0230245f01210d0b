import { deepStrictEqual, ok } from 'node:assert';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { ActiveRecord, enableValidation, Rule, Rules, ValidationError } from 'typeorm-rules';
import type * as browser from 'typeorm-rules/browser';
import { ActiveForm } from 'typeorm-rules/forms';
import * as locales from 'typeorm-rules/locales';

export type Browser = typeof browser;

@Entity()
class Member extends ActiveRecord {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column('varchar', { unique: true })
  @Rule.trim()
  @Rule.email()
  @Rule.unique()
  email!: string;
}

// @ts-expect-error -- the types have arrived, and are not `any`
Rules<Member>([['emial', 'required']]);

async function main(): Promise<void> {
  const url = process.env.DATABASE_URL;
  const dataSource = new DataSource({ type: 'postgres', url, entities: [Member], synchronize: true, dropSchema: true });
  await enableValidation(dataSource).initialize();
  try {
    const [first, second] = [new Member(), new Member()];
    for (const member of [first, second]) member.load({ email: ' ada@example.com ' });
    await first.save({ locale: 'en' });
    const error: unknown = await second.save().catch((reason: unknown) => reason);
    ok(error instanceof ValidationError);
    deepStrictEqual(error.issues[0].code, 'unique');
    deepStrictEqual(await Member.countBy({ email: 'ada@example.com' }), 1);
    ok(String(new ActiveForm({ id: 'join' }).field(second, 'email')).includes('Member[email]'));
    ok('de' in locales);
  } finally {
    await dataSource.destroy();
  }
}

void main();
