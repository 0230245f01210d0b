/* eslint-disable @typescript-eslint/no-require-imports -- a CommonJS user */
const { deepStrictEqual } = require('node:assert');
const job = require('./job.cjs');

job(require('typeorm-rules')).then((outcome) => deepStrictEqual(outcome, job.expected));
