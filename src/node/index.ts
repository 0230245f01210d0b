import { open, stat } from 'node:fs/promises';
import { platform } from '../validators/platform';

// The rules also run in the browser, so what they need of Node is handed to them here.

async function readPart(path: string, start: number, length: number): Promise<Uint8Array> {
  // Opening a pipe or a device could block for ever.
  if (!(await stat(path)).isFile()) throw new TypeError('An upload must be a regular file.');
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, start);
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}

// eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded when first needed
const dns = () => require('node:dns/promises') as typeof import('node:dns/promises');

platform.diskReader = (path) => (start, length) => readPart(path, start, length);
platform.resolver = {
  resolveMx: (domain) => dns().resolveMx(domain),
  resolve4: (domain) => dns().resolve4(domain),
};
