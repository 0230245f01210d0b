import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

const COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 2 ** 26 };

function derive(password: string, salt: string): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize(), salt, 32, COST, (error, key) => (error ? reject(error) : resolve(key)));
  });
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString('hex');
  return `${salt}:${(await derive(password, salt)).toString('hex')}`;
}

/** Takes as long without a hash as with one. */
export async function matchesHash(password: string, hash: string | undefined): Promise<boolean> {
  const [salt = '', expected] = hash?.split(':') ?? [];
  const actual = await derive(password, salt);
  return expected !== undefined && timingSafeEqual(actual, Buffer.from(expected, 'hex'));
}
