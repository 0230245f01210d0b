/* eslint-disable @typescript-eslint/no-require-imports -- a CommonJS user */
const { deepStrictEqual, match } = require('node:assert');
const { Body, Controller, Module, Post } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { defineRules } = require('typeorm-rules');
const { RulesPipe, ValidationErrorFilter } = require('typeorm-rules/nestjs');
const { dependencies } = require('./package.json');

class Note {}
defineRules(Note, [['text', 'required']]);

class Notes {
  create(note) {
    return note;
  }
}
Body(new RulesPipe(Note))(Notes.prototype, 'create', 0);
Post()(Notes.prototype, 'create', Object.getOwnPropertyDescriptor(Notes.prototype, 'create'));
Controller()(Notes);

class App {}
Module({ controllers: [Notes] })(App);

async function main() {
  const adapter = dependencies['@nestjs/platform-fastify']
    ? new (require('@nestjs/platform-fastify').FastifyAdapter)()
    : new (require('@nestjs/platform-express').ExpressAdapter)();
  const app = await NestFactory.create(App, adapter, { logger: ['error'] });
  await app.useGlobalFilters(new ValidationErrorFilter()).listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const headers = { 'content-type': 'application/json' };
  const post = (body) => fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
  try {
    deepStrictEqual(await (await post({ text: 'a', other: 1 })).json(), { text: 'a' });
    const refused = await post({});
    match(refused.headers.get('content-type'), /^application\/problem\+json/);
    deepStrictEqual([refused.status, (await refused.json()).issues[0].code], [422, 'required']);
  } finally {
    await app.close();
  }
}

main();
