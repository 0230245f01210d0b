export interface Address {
  /** 32 for IPv4, 128 for IPv6. */
  readonly bits: number;
  readonly value: bigint;
}

const IPV4_PART = /^(?:0|[1-9]\d{0,2})$/;
const IPV6_CHARACTERS = /^[\da-f:.]{2,45}$/i;

/** The size of the address that the text tries to be. */
export function bitsOf(text: string): number {
  return text.includes(':') ? 128 : 32;
}

function ipv4Digits(text: string): string[] | undefined {
  const parts = text.split('.', 5);
  if (parts.length !== 4 || !parts.every((part) => IPV4_PART.test(part) && Number(part) < 256)) return undefined;
  return parts.map((part) => Number(part).toString(16).padStart(2, '0'));
}

function ipv6Digits(text: string): string[] | undefined {
  if (!IPV6_CHARACTERS.test(text)) return undefined;
  try {
    // The platform's URL parser is strict about IPv6, and answers in hexadecimal groups alone.
    const halves = new URL(`http://[${text}]`).hostname.slice(1, -1).split('::');
    const [head = [], tail = []] = halves.map((half) => (half ? half.split(':') : []));
    const gap = Array<string>(8 - head.length - tail.length).fill('0');
    return [...head, ...gap, ...tail].map((group) => group.padStart(4, '0'));
  } catch {
    return undefined;
  }
}

export function parseAddress(text: string): Address | undefined {
  const bits = bitsOf(text);
  const digits = bits === 32 ? ipv4Digits(text) : ipv6Digits(text);
  return digits && { bits, value: BigInt(`0x${digits.join('')}`) };
}

/** All eight groups, with four digits each. */
export function expandIpv6({ value }: Address): string {
  return value.toString(16).padStart(32, '0').match(/.{4}/g)!.join(':');
}

/** Splits `!10.0.0.0/8` into its parts without judging them. */
export function splitNotation(text: string): { isNegated: boolean; host: string; prefix: string | undefined } {
  const isNegated = text.startsWith('!');
  const slash = text.lastIndexOf('/');
  const hasPrefix = slash > Number(isNegated) && /^\d+$/.test(text.slice(slash + 1));
  return {
    isNegated,
    host: text.slice(Number(isNegated), hasPrefix ? slash : undefined),
    prefix: hasPrefix ? text.slice(slash + 1) : undefined,
  };
}
