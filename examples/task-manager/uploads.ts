import { randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { RequestHandler } from 'express';
import multer, { MulterError } from 'multer';
import { HttpError } from './http-error';
import { LARGEST_ATTACHMENT } from './task';

// In memory, so that nothing reaches the disk before the token and the rules have been checked.
const parse = multer({
  limits: { files: 1, fileSize: LARGEST_ATTACHMENT + 1, fields: 20, fieldSize: 64_000 },
  defParamCharset: 'utf8',
}).single('Task[attachment]');

/** Parses a task's form. A file over the limit is dropped, and noted in `response.locals.isFileTooBig`. */
export const receiveAttachment: RequestHandler = (request, response, next) => {
  parse(request, response, (error: unknown) => {
    response.locals.isFileTooBig = error instanceof MulterError && error.code === 'LIMIT_FILE_SIZE';
    next(error && !response.locals.isFileTooBig ? new HttpError(400, 'The form could not be read.') : undefined);
  });
};

/** Keeps files under random names, outside any folder that is served. */
export class Uploads {
  constructor(readonly folder: string) {}

  async add(content: Buffer): Promise<string> {
    const key = randomUUID();
    await mkdir(this.folder, { recursive: true });
    await writeFile(join(this.folder, key), content, { flag: 'wx' });
    return key;
  }

  async remove(key: string | null | undefined): Promise<void> {
    if (key) await rm(join(this.folder, key), { force: true });
  }
}
