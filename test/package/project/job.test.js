/* eslint-disable @typescript-eslint/no-require-imports -- a CommonJS user */
const { expect, test } = require('@jest/globals');
const rules = require('typeorm-rules');
const job = require('./job.cjs');

test('the main job runs in Jest without any configuration', async () => {
  expect(await job(rules)).toEqual(job.expected);
}, 60_000);

test('so do the rules that read files', async () => {
  const file = new File(['<html></html>'], 'photo.png');
  const { issues } = await new rules.ImageValidator().validate(file);
  expect(issues.map(({ code }) => code)).toEqual(['image.notImage']);
});
