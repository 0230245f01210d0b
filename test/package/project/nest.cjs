/* eslint-disable @typescript-eslint/no-require-imports -- a CommonJS user */
const { deepStrictEqual, match } = require('node:assert');
const { Body, Controller, Module, Post } = require('@nestjs/common');
const { NestFactory } = require('@nestjs/core');
const { DocumentBuilder, SwaggerModule } = require('@nestjs/swagger');
const { configureMessages, defineRules } = require('typeorm-rules');
const {
  createDto,
  RulesModule,
  RulesPipe,
  RulesValidationPipe,
  ValidationErrorFilter,
} = require('typeorm-rules/nestjs');
const { dependencies } = require('./package.json');

class Note {}
defineRules(Note, [
  ['text', 'required'],
  ['text', 'string'],
]);

configureMessages({ messages: { de: { required: 'Fehlt.' } } });

class NewNote extends createDto(Note, { pick: ['text'] }) {}
defineRules(NewNote, [
  ['text', 'string', { max: 9 }],
  ['stars', 'integer', { min: 1 }],
  ['replies', 'nested', { type: () => Note, many: true }],
]);

class Notes {
  add(note) {
    return note;
  }
  create(note) {
    return note;
  }
}
Body(new RulesPipe(Note))(Notes.prototype, 'create', 0);
Reflect.defineMetadata('design:paramtypes', [Object], Notes.prototype, 'create');
Post()(Notes.prototype, 'create', Object.getOwnPropertyDescriptor(Notes.prototype, 'create'));
Body()(Notes.prototype, 'add', 0);
Reflect.defineMetadata('design:paramtypes', [NewNote], Notes.prototype, 'add');
Post('add')(Notes.prototype, 'add', Object.getOwnPropertyDescriptor(Notes.prototype, 'add'));
Controller()(Notes);

class App {}
Module({ imports: [RulesModule.forRoot()], controllers: [Notes] })(App);

async function main() {
  const adapter = dependencies['@nestjs/platform-fastify']
    ? new (require('@nestjs/platform-fastify').FastifyAdapter)()
    : new (require('@nestjs/platform-express').ExpressAdapter)();
  const app = await NestFactory.create(App, adapter, { logger: ['error'] });
  app.useGlobalPipes(new RulesValidationPipe());
  await app.useGlobalFilters(new ValidationErrorFilter()).listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const headers = { 'content-type': 'application/json', 'accept-language': 'de' };
  const post = (body, path = '') => fetch(url + path, { method: 'POST', headers, body: JSON.stringify(body) });
  try {
    deepStrictEqual(await (await post({ text: 'a', other: 1 })).json(), { text: 'a' });
    const refused = await post({});
    match(refused.headers.get('content-type'), /^application\/problem\+json/);
    deepStrictEqual([refused.status, (await refused.json()).issues[0].code], [422, 'required']);
    deepStrictEqual(await (await post({ text: 'a', stars: '2', other: 1 }, '/add')).json(), { text: 'a', stars: 2 });
    deepStrictEqual((await (await post({}, '/add')).json()).errors, { text: ['Fehlt.'] });
    const document = SwaggerModule.createDocument(app, new DocumentBuilder().build());
    deepStrictEqual(JSON.parse(JSON.stringify(document.components.schemas.NewNote)), {
      type: 'object',
      required: ['text'],
      properties: {
        text: { type: 'string', minLength: 1, maxLength: 9 },
        stars: { type: 'integer', nullable: true, minimum: 1 },
        replies: { type: 'array', nullable: true, maxItems: 10000, items: { $ref: '#/components/schemas/NoteInput' } },
      },
    });
  } finally {
    await app.close();
  }
}

main();
