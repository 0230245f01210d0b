const BEYOND_ASCII = /[^\0-\x7f]/;
const NAME = /^[\w.\x80-\uffff-]+$/;
const LONGEST_NAME = 1024;
const BAD_LABEL = /(?:^|\.)(?:xn---|[^.]{64})/;

/** A domain name in Punycode, or nothing if it has no such form. The platform's URL parser knows the IDNA rules. */
export function toAsciiName(name: string): string | undefined {
  if (!BEYOND_ASCII.test(name)) return name;
  if (name.length > LONGEST_NAME || !NAME.test(name) || /-(?:\.|$)/.test(name)) return undefined;
  try {
    // The extra label keeps a name that ends in digits from being read as an IPv4 address.
    const ascii = new URL(`http://${name}.a`).hostname.slice(0, -2);
    return BAD_LABEL.test(ascii) ? undefined : ascii;
  } catch {
    return undefined;
  }
}
