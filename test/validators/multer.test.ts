import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import express from 'express';
import multer from 'multer';
import { load, validate } from 'typeorm-rules';
import { codesOf } from '../support/issues';
import { formWith } from '../support/models';

const dest = mkdtempSync(join(tmpdir(), 'multer-'));
afterAll(() => rmSync(dest, { recursive: true }));

test.each([
  ['memory', {}, {}],
  ['a folder', { dest }, {}],
  ['a relative folder', { dest: relative('.', dest) }, {}],
  ['the upload directory', { dest }, { uploadDirectory: dest }],
])('uploads that multer keeps in %s are judged by their content', async (_name, options, where) => {
  const app = express().post('/', multer(options).array('photos'), async (request, response) => {
    const form = formWith([['photos', 'image', { extensions: 'jpg', maxWidth: 20, maxFiles: 2, ...where }]]);
    load(form, { ...request.body, photos: request.files });
    response.json(codesOf(await validate(form)));
  });
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');

  async function post(...names: string[]) {
    const body = new FormData();
    for (const name of names)
      body.append('photos', new File([readFileSync(join(__dirname, 'fixtures', name))], 'IMG_1.JPG'));
    return (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}`, { method: 'POST', body })).json();
  }

  try {
    expect(await post('turned.jpg')).toEqual({});
    expect(await post('turned.jpg', 'wide.jpg')).toEqual({ photos: ['image.overWidth'] });
    expect(await post('turned.png')).toEqual({ photos: ['image.wrongExtension'] });
  } finally {
    server.close();
  }
});
