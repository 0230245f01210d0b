import type { Issue } from '../core/rule/issues';
import { loadPart } from './lazy-parts';
import type { ClientAttribute, ClientRules } from './protocol';
import { decode } from './read-data';
import { preload } from './registry';

/** Standard Schema v1. It answers with a promise, since a rule may have to be downloaded or to read a file. */
export interface ClientSchema<Values> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: 'typeorm-rules';
    readonly validate: (
      value: unknown,
    ) => Promise<{ readonly value: Values; readonly issues?: undefined } | { readonly issues: readonly Issue[] }>;
    readonly types?: { readonly input: Values; readonly output: Values };
  };
}

function report(error: unknown): void {
  console.warn('typeorm-rules left a check to the server:', error);
}

/**
 * A Standard Schema with the server's codes and messages. Its output is the input, unchanged.
 *
 * @example
 * useForm({ resolver: standardSchemaResolver(clientSchema(rules)) });
 */
export function clientSchema<Values = Record<string, unknown>>(rules: ClientRules): ClientSchema<Values> {
  if (!Array.isArray(rules?.attributes)) throw new TypeError('clientSchema() takes what toClientRules() gives.');
  const attributes = decode<ClientAttribute[]>(JSON.stringify(rules.attributes));
  const loading = loadPart('values').catch(report);
  preload(attributes.flatMap((data) => data.rules ?? []));
  return {
    '~standard': {
      version: 1,
      vendor: 'typeorm-rules',
      async validate(value) {
        const issues = await (await loading)?.checkValues(attributes, value, rules.locale, report);
        return issues?.length ? { issues } : { value: value as Values };
      },
    },
  };
}
