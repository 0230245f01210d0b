import { RuleConfigError } from '../../core/rule/errors';
import { toList } from '../../core/util/values';
import { type Address, parseAddress, splitNotation } from './address';

export type Networks = Readonly<Record<string, readonly string[]>>;

export interface Range extends Address {
  readonly prefix: number;
  readonly isAllowed: boolean;
}

const NETWORKS: Networks = {
  '*': ['any'],
  any: ['0.0.0.0/0', '::/0'],
  private: ['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', 'fd00::/8'],
  multicast: ['224.0.0.0/4', 'ff00::/8'],
  linklocal: ['169.254.0.0/16', 'fe80::/10'],
  localhost: ['127.0.0.0/8', '::1'],
  documentation: ['192.0.2.0/24', '198.51.100.0/24', '203.0.113.0/24', '2001:db8::/32'],
  system: ['multicast', 'linklocal', 'localhost', 'documentation'],
};

/** Replaces aliases with their subnets. A `!` before an alias turns each of its entries round. */
export function compileRanges(entries: readonly string[], ownNetworks: Networks = {}): Range[] {
  const networks = new Map(Object.entries({ ...NETWORKS, ...ownNetworks }));

  function expand(entry: string, allows: boolean, within: readonly string[]): Range[] {
    const { isNegated, host, prefix } = splitNotation(String(entry));
    const isAllowed = allows !== isNegated;
    if (prefix === undefined && networks.has(host)) {
      if (within.includes(host)) throw new RuleConfigError(`network "${host}" contains itself.`);
      return toList(networks.get(host)).flatMap((member) => expand(member, isAllowed, [...within, host]));
    }
    const address = parseAddress(host);
    if (!address || Number(prefix) > address.bits) {
      throw new RuleConfigError(`"${entry}" is neither an address, a subnet nor a known network.`);
    }
    return [{ ...address, prefix: Number(prefix ?? address.bits), isAllowed }];
  }

  return entries.flatMap((entry) => expand(entry, true, []));
}

/** The first range that holds the whole subnet decides. */
export function isAllowedBy(ranges: readonly Range[], { bits, value }: Address, prefix: number): boolean {
  const holds = (range: Range) =>
    range.bits === bits && range.prefix <= prefix && (range.value ^ value) >> BigInt(bits - range.prefix) === 0n;
  return ranges.find(holds)?.isAllowed ?? false;
}
