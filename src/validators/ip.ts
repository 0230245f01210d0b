import type { RuleContext, Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator, type ValueType } from '../core/validator';
import { toList } from '../core/util/values';
import { bitsOf, expandIpv6, parseAddress, splitNotation } from './network/address';
import { compileRanges, isAllowedBy } from './network/ranges';

export interface IpOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Default: true. */
  ipv4?: boolean;
  /** Default: true. */
  ipv6?: boolean;
  /** `true` requires a prefix length such as `/24`, and `null` allows one. Default: false. */
  subnet?: boolean | null;
  /** With `subnet: null`, writes `/32` or `/128` after an address that has no prefix length. */
  normalize?: boolean;
  /** Allows a leading `!`. */
  negation?: boolean;
  /** Writes an IPv6 address back with all its digits. */
  expandIPv6?: boolean;
  /** Addresses, subnets and network aliases. The first match decides, `!` forbids, and so does no match. */
  ranges?: string | readonly string[];
  /** More aliases for `ranges`. */
  networks?: Readonly<Record<string, readonly string[]>>;
  ipv4NotAllowed?: string;
  ipv6NotAllowed?: string;
  wrongCidr?: string;
  noSubnet?: string;
  hasSubnet?: string;
  notInRange?: string;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** An IP address or a subnet. */
    ip: IpOptions<Model>;
  }
}

/**
 * An IP address or a subnet.
 *
 * @example
 * ```ts
 * @Rule.ip({ ipv6: false, ranges: ['10.0.0.0/8'] }) address?: string;
 * ```
 */
export class IpValidator extends Validator<IpOptions> {
  static override readonly alias: string = 'ip';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    ipv4: ['boolean'],
    ipv6: ['boolean'],
    subnet: ['boolean', 'null'],
    normalize: ['boolean'],
    negation: ['boolean'],
    expandIPv6: ['boolean'],
    ranges: ['string', 'list'],
    networks: ['object'],
    ipv4NotAllowed: ['string'],
    ipv6NotAllowed: ['string'],
    wrongCidr: ['string'],
    noSubnet: ['string'],
    hasSubnet: ['string'],
    notInRange: ['string'],
  };
  override readonly valueType: ValueType = 'string';
  private readonly ranges = compileRanges(toList(this.options.ranges), this.options.networks);

  constructor(options: IpOptions = {}) {
    super(options);
    if (options.ipv4 === false && options.ipv6 === false) throw new RuleConfigError('it allows neither IPv4 nor IPv6.');
  }

  check(value: unknown, context: RuleContext): Verdict {
    if (typeof value !== 'string') return false;
    const { ipv4 = true, ipv6 = true, subnet = false, negation, normalize, expandIPv6 } = this.options;
    const { isNegated, host, prefix } = splitNotation(value);
    if (subnet === true && prefix === undefined) return { kind: 'noSubnet' };
    if (subnet === false && prefix !== undefined) return { kind: 'hasSubnet' };
    if (isNegated && !negation) return false;
    const bits = bitsOf(host);
    const length = Number(prefix ?? bits);
    if (length > bits) return { kind: 'wrongCidr' };
    const address = parseAddress(host);
    if (!address) return false;
    if (bits === 32 && !ipv4) return { kind: 'ipv4NotAllowed' };
    if (bits === 128 && !ipv6) return { kind: 'ipv6NotAllowed' };
    if (this.ranges.length > 0 && !isAllowedBy(this.ranges, address, length)) return { kind: 'notInRange' };

    const written = expandIPv6 && bits === 128 ? expandIpv6(address) : host;
    const hasSuffix = prefix !== undefined || (normalize && subnet === null);
    context.set(`${isNegated ? '!' : ''}${written}${hasSuffix ? `/${prefix ?? bits}` : ''}`);
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema {
    const { ipv4 = true, ipv6 = true, subnet = false, negation, normalize, expandIPv6 } = this.options;
    if (normalize || expandIPv6) context.rewrites();
    if (subnet !== false || negation) return { type: 'string' };
    if (ipv4 && ipv6) return { type: 'string', anyOf: [{ format: 'ipv4' }, { format: 'ipv6' }] };
    return { type: 'string', format: ipv4 ? 'ipv4' : 'ipv6' };
  }

  /** @internal */
  override traits(): Traits {
    const { ipv4, ipv6, subnet = false, ranges, normalize, expandIPv6 } = this.options;
    return {
      writes: normalize || expandIPv6 ? 'replaces' : false,
      failures: [
        {},
        subnet !== false && { kind: 'wrongCidr' },
        subnet === true && { kind: 'noSubnet' },
        subnet === false && { kind: 'hasSubnet' },
        ipv4 === false && { kind: 'ipv4NotAllowed' },
        ipv6 === false && { kind: 'ipv6NotAllowed' },
        ranges !== undefined && { kind: 'notInRange' },
      ],
    };
  }
}
