import type { Verdict } from '../core/rule/context';
import { RuleConfigError } from '../core/rule/errors';
import type { JsonSchema, JsonSchemaContext } from '../core/rule/json-schema';
import type { AnyModel, OptionTypes, RuleOptions } from '../core/rule/options';
import type { Traits } from '../core/rule/traits';
import { Validator, type ValueType } from '../core/validator';
import { matches } from './match';
import { type DnsResolver, takesMail } from './network/dns';
import { toAsciiName } from './network/idn';
import { hidesCharacters } from './network/invisible';
import { platform } from './platform';

export interface EmailOptions<Model = AnyModel> extends RuleOptions<Model> {
  /** Also accepts `Ann Lee <ann@example.com>`. */
  allowName?: boolean;
  /** Allows letters beyond ASCII. The limits then apply to the Punycode form. */
  enableIDN?: boolean;
  /** Replaces the pattern of an address. */
  pattern?: RegExp;
  /** The domain must have an MX or A record. This makes the rule asynchronous. */
  checkDNS?: boolean;
  /** Answers for `checkDNS`. Default: Node's `dns.promises`. */
  resolver?: DnsResolver;
  /** How long `checkDNS` waits, in milliseconds. Default: 3,000. */
  dnsTimeout?: number;
  /** Accepts the address when the resolver fails or does not answer in time. Default: false. */
  passOnDnsFailure?: boolean;
}

declare module './aliases' {
  interface RuleAliases<Model> {
    /** An email address. */
    email: EmailOptions<Model>;
  }
}

const LONGEST_ADDRESS = 254;
const LONGEST_LOCAL_PART = 64;
const ATOM = "[\\w!#$%&'*+/=?^`{|}~-]+";
const LABEL = '[a-zA-Z\\d]+(?:-+[a-zA-Z\\d]+)*';
const ADDRESS = new RegExp(`^${ATOM}(?:\\.${ATOM})*@${LABEL}(?:\\.${LABEL})+$`);
// A line break in the name would let it add headers to a message.
const NAMED = /^[^@\p{Cc}]*<([^<>]+)>$/u;

function withoutName(text: string): string {
  return (text.endsWith('>') && NAMED.exec(text)?.[1]) || text;
}

function toAsciiAddress(address: string): string {
  const at = address.lastIndexOf('@') + 1;
  const convert = (name: string) => toAsciiName(name) ?? '@';
  return address.slice(0, at).replace(/[\w\x80-\uffff]+/g, convert) + convert(address.slice(at));
}

/**
 * An email address.
 *
 * @example
 * ```ts
 * @Rule.email({ allowName: true }) sender?: string;
 * ```
 */
export class EmailValidator extends Validator<EmailOptions> {
  static override readonly alias: string = 'email';
  /** @internal */
  static override readonly runsInBrowser: boolean = true;
  static override readonly optionTypes: OptionTypes = {
    allowName: ['boolean'],
    enableIDN: ['boolean'],
    pattern: ['RegExp'],
    checkDNS: ['boolean'],
    resolver: ['object'],
    dnsTimeout: ['number'],
    passOnDnsFailure: ['boolean'],
  };
  override readonly valueType: ValueType = 'string';
  override readonly isAsync: boolean = this.options.checkDNS ?? false;

  constructor(options: EmailOptions = {}) {
    super(options);
    const { resolver } = options;
    if (resolver && !(typeof resolver.resolveMx === 'function' && typeof resolver.resolve4 === 'function')) {
      throw new RuleConfigError('option "resolver" needs the methods resolveMx and resolve4.');
    }
  }

  check(value: unknown): Verdict | Promise<Verdict> {
    if (typeof value !== 'string') return false;
    const { allowName, enableIDN, pattern = ADDRESS, checkDNS } = this.options;
    const typed = allowName ? withoutName(value) : value;
    const address = enableIDN && typed.length <= LONGEST_ADDRESS ? toAsciiAddress(typed) : typed;
    if (address.length > LONGEST_ADDRESS || !matches(pattern, address)) return false;
    if ((enableIDN || pattern !== ADDRESS) && hidesCharacters(typed)) return false;
    if (pattern !== ADDRESS && address.endsWith('\n')) return false;
    if (address.length > LONGEST_LOCAL_PART && address.lastIndexOf('@') > LONGEST_LOCAL_PART) return false;
    return !checkDNS || this.checkDomain(address.slice(address.lastIndexOf('@') + 1));
  }

  override toJsonSchema(context: JsonSchemaContext): JsonSchema {
    const { allowName, enableIDN, pattern } = this.options;
    if (allowName || enableIDN) return { type: 'string' };
    const shape = pattern ? { pattern: context.patternOf(pattern) } : { format: 'email' };
    return { type: 'string', ...shape, maxLength: LONGEST_ADDRESS };
  }

  /** @internal */
  override traits(): Traits {
    return { serverOptions: ['checkDNS', 'resolver', 'dnsTimeout', 'passOnDnsFailure'] };
  }

  private async checkDomain(domain: string): Promise<boolean> {
    const { resolver = platform.resolver, dnsTimeout = 3000, passOnDnsFailure = false } = this.options;
    // A browser has no resolver, and leaves the question to the server.
    return !resolver || ((await takesMail(resolver, domain, dnsTimeout)) ?? passOnDnsFailure);
  }
}
