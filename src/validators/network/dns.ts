/** The part of Node's `dns.promises`, or of one of its `Resolver`s, that `checkDNS` uses. */
export interface DnsResolver {
  resolveMx(domain: string): Promise<readonly { readonly exchange: string }[]>;
  resolve4(domain: string): Promise<readonly unknown[]>;
}

/** The answers that say a name has no such record. Any other error says nothing about the name. */
const NO_RECORD: readonly unknown[] = ['ENOTFOUND', 'ENODATA', 'EBADNAME'];

async function recordsOf<T>(query: Promise<readonly T[]>): Promise<readonly T[]> {
  try {
    return await query;
  } catch (error) {
    if (NO_RECORD.includes((error as { code?: unknown } | undefined)?.code)) return [];
    throw error;
  }
}

async function hasMailHost(resolver: DnsResolver, domain: string): Promise<boolean> {
  const hosts = await recordsOf(resolver.resolveMx(domain));
  // A domain announces that it takes no mail with an MX record that names the root (RFC 7505).
  if (hosts.length > 0) return hosts.some(({ exchange }) => exchange !== '' && exchange !== '.');
  return (await recordsOf(resolver.resolve4(domain))).length > 0;
}

/** Whether the domain has an MX or A record. Nothing, if the resolver fails or does not answer in time. */
export function takesMail(resolver: DnsResolver, domain: string, timeout: number): Promise<boolean | undefined> {
  return new Promise((settle) => {
    const timer = setTimeout(() => settle(undefined), timeout);
    void hasMailHost(resolver, domain)
      .then(settle, () => settle(undefined))
      .finally(() => clearTimeout(timer));
  });
}
