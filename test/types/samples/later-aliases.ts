import * as v from 'valibot';
import { z } from 'zod';
import { Rule, type RuleContext, type RuleFunction, type RuleOptions, Rules } from 'typeorm-rules';

// A program's own entry and method keep their types beside a built-in rule of the same name.
declare module 'typeorm-rules' {
  interface RuleAliases<Model> {
    uuid: RuleOptions<Model> & { braces?: boolean; version?: string };
  }
}

@Rules<Account>([
  ['id', 'uuid', { braces: true, version: 'v4' }],
  ['id', 'list', { when: (account) => account.id.length }],
  ['id', 'transition'],
  ['id', 'schema', { on: 'edit' }],
])
export class Account {
  @Rule.uuid({ braces: true })
  // @ts-expect-error the built-in rule's option
  @Rule.uuid({ version: 4 })
  id!: string;

  @Rule.schema({ schema: z.object({ theme: z.string() }) })
  @Rule.schema({ schema: v.object({ theme: v.string() }) })
  // @ts-expect-error no Standard Schema
  @Rule.schema({ schema: { type: 'object' } })
  settings!: object;

  list() {}
  transition() {}
  schema() {}
}

export enum Status {
  New,
  Paid,
}
Rule.transition({ initial: [Status.New], allowed: { [Status.New]: [Status.Paid, null] } });

export function callsOn(rule: RuleFunction<Account>, context: RuleContext<Account>) {
  return rule(context.old('id'), context);
}
