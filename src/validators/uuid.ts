import type { Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { JsonSchema } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import { toList } from '../core/util/values';
import { Validator, type ValueType } from '../core/validator';

type UuidVersion = 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8;

export interface UuidOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** The version, or a list of them. Default: any, the nil UUID included. */
  version?: UuidVersion | readonly UuidVersion[];
}

declare module './aliases' {
  interface YieldingAliases<Model> {
    /** A UUID, in either case. */
    uuid: UuidOptions<Model>;
  }
}

const HEX = '[0-9a-fA-F]';

function patternFor(version: UuidOptions['version']): RegExp {
  const versions = toList(version);
  if (version !== undefined && (versions.length === 0 || !versions.every((one) => /^[1-8]$/.test(String(one)))))
    throw new RuleConfigError('option "version" takes a number from 1 to 8, or a list of them.');
  // The version digit has a meaning only in the variant of RFC 9562, which the next group begins with.
  const middle = version === undefined ? `${HEX}{4}-${HEX}{4}` : `[${versions.join('')}]${HEX}{3}-[89abAB]${HEX}{3}`;
  return new RegExp(`^${HEX}{8}-${HEX}{4}-${middle}-${HEX}{12}$`);
}

/**
 * A UUID with its hyphens, in either case.
 *
 * @example
 * ```ts
 * @Rule.uuid({ version: 4 }) token?: string;
 * ```
 */
export class UuidValidator extends Validator<UuidOptions> {
  static override readonly alias: string = 'uuid';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = { version: ['number', 'list'] };
  override readonly valueType: ValueType = 'string';
  private readonly pattern = patternFor(this.options.version);

  check(value: unknown): Verdict {
    return typeof value === 'string' && this.pattern.test(value);
  }

  override toJsonSchema(): JsonSchema {
    const pattern = this.options.version === undefined ? undefined : this.pattern.source;
    return { type: 'string', format: 'uuid', pattern };
  }
}
