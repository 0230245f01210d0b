import Ajv from 'ajv';
import { serve } from './serve';

const { send, refusal } = serve('test/nestjs/app/main.ts');

const ANN = { email: ' Ann@example.com ', name: 'Ann', code: 'abcdef' };

describe('the global pipe', () => {
  test('gives the handler an instance of its request class, although the fallback has a whitelist', async () => {
    const { body } = await send('POST', '/register', { ...ANN, plan: 'pro', spare: [{ number: '1', id: 1 }] });
    expect(body).toEqual({ ...ANN, email: 'ann@example.com', spare: [{ number: '1' }], isRegister: true });
    expect(await refusal('POST', '/register', { ...ANN, name: '', spare: [{}] })).toEqual([
      'name required',
      'spare 0 number required',
    ]);
  });

  test('serves a query', async () => {
    expect((await send('GET', '/search?age=20&tags=a&other=1')).body).toEqual({ age: 20, tags: ['a'], page: 1 });
    expect(await refusal('GET', '/search?page=0')).toEqual(['page integer.tooSmall']);
  });

  test('leaves a class-validator endpoint as it was', async () => {
    expect((await send('POST', '/legacy', { count: 1, other: 1 })).body).toEqual({ count: 1 });
    expect(await send('POST', '/legacy', { count: 'a' })).toMatchObject({
      status: 400,
      body: { message: ['count must be an integer number'] },
    });
  });

  test.each(['/piped', '/standard'])('leaves the schema of %s at work', async (path) => {
    expect((await send('POST', path, { number: '1', id: 1 })).body).toEqual({ number: '1' });
    expect([await refusal('POST', path, {}), await refusal('POST', path, [])]).toEqual([
      ['number required'],
      ['nested'],
    ]);
  });
});

describe('the filter', () => {
  test('takes a status', async () => {
    expect(await send('POST', '/status', {})).toMatchObject({
      status: 400,
      type: expect.stringMatching(/^application\/problem\+json/),
      body: { status: 400, title: 'Bad Request', errors: { number: ['Number cannot be blank.'] } },
    });
  });

  test('takes a formatter', async () => {
    expect(await send('POST', '/format', {})).toEqual({
      status: 409,
      type: expect.stringMatching(/^application\/json/),
      body: { failed: { number: ['Number cannot be blank.'] } },
    });
  });
});

describe('RulesModule', () => {
  test('gives each of many concurrent requests its own language, and the user that a guard found', async () => {
    const wanted = Array.from({ length: 12 }, (_, index) => ({
      context: `u${index}`,
      locale: ['de', 'fr'][index % 2],
    }));
    const ask = ({ context, locale }, index) =>
      send('GET', `/defaults?wait=${60 - 5 * index}`, undefined, { 'x-user': context, 'accept-language': locale });
    expect((await Promise.all(wanted.map(ask))).map(({ body }) => body)).toEqual(wanted);
  });

  test("prefers the application's choice of language", async () => {
    const { body } = await send('GET', '/defaults?wait=0&lang=ja', undefined, { 'accept-language': 'de' });
    expect(body).toEqual({ locale: 'ja' });
  });
});

describe('under GraphQL', () => {
  const add = async (parameters, headers?) =>
    (await send('POST', '/graphql', { query: `mutation { addUser(${parameters}) }` }, headers)).body;

  test('a request class is an input type', async () => {
    expect(await add('user: { email: " Bo@example.com" }')).toEqual({ data: { addUser: 'bo@example.com' } });
  });

  test.each([
    ['pipe', 'user: { email: "bo" }', 'email', 'email'],
    ['write', 'user: { email: "cy@example.com" }, age: 3', 'age', 'integer.tooSmall'],
  ])(
    "a refusal by the %s is BAD_USER_INPUT, with its issues in the request's language",
    async (_, given, name, code) => {
      const { errors } = await add(given, { 'accept-language': 'de' });
      const issues = [{ path: [name], code, message: expect.stringMatching(/ (?:ist|muss) /) }];
      expect(errors).toMatchObject([{ path: ['addUser'], extensions: { code: 'BAD_USER_INPUT', issues } }]);
    },
  );
});

describe('the document of @nestjs/swagger', () => {
  let paths;
  let schemas;
  beforeAll(async () => {
    const { body } = await send('GET', '/docs-json');
    [paths, schemas] = [body.paths, body.components.schemas];
  });

  const EMAIL = { type: 'string', format: 'email', minLength: 1, maxLength: 254 };

  test('has the types, formats, bounds and enums that rules and columns know', () => {
    expect(paths['/full'].post.requestBody.content['application/json'].schema.$ref).toMatch(/\/FullUser$/);
    expect(schemas.FullUser).toEqual({
      type: 'object',
      required: ['email', 'address'],
      properties: {
        email: EMAIL,
        name: { type: 'string', nullable: true, maxLength: 40 },
        age: { type: 'integer', nullable: true, minimum: 18, maximum: 120 },
        plan: { type: 'string', enum: ['free', 'pro'], default: 'free' },
        credit: { type: 'number', nullable: true, minimum: 0 },
        extra: { allOf: [{}] },
        tags: { type: 'array', nullable: true, items: { type: 'string', nullable: true, maxLength: 5 } },
        mentor: { type: 'integer', nullable: true },
        phones: { type: 'array', nullable: true, maxItems: 3, items: { $ref: '#/components/schemas/PhoneInput' } },
        address: {
          type: 'object',
          required: ['city'],
          properties: { city: { type: 'string', minLength: 1 } },
        },
      },
    });
    expect(schemas.PhoneInput).toEqual({
      type: 'object',
      required: ['number'],
      properties: { number: { type: 'string', minLength: 1, pattern: '^\\d+$' } },
    });
  });

  test("has a request class's own properties and rules, and what @ApiProperty adds", () => {
    expect(schemas.Register.required.sort()).toEqual(['code', 'email', 'name']);
    expect(schemas.Register.properties).toMatchObject({
      email: EMAIL,
      name: { nullable: false },
      code: { type: 'string', minLength: 6, maxLength: 6, description: 'From the invitation.' },
      spare: { type: 'array', items: { $ref: '#/components/schemas/NewPhone' } },
    });
  });

  test('requires nothing of a partial request, and gives it no default', () => {
    expect(schemas.EditUser).toEqual({
      type: 'object',
      properties: { email: EMAIL, plan: { type: 'string', enum: ['free', 'pro'] } },
    });
  });

  test('lists the attributes of a query as parameters', () => {
    const byName = Object.fromEntries(paths['/search'].get.parameters.map((one) => [one.name, one]));
    expect(Object.keys(byName).sort()).toEqual(['age', 'page', 'plan', 'tags']);
    expect(byName).toMatchObject({
      page: { in: 'query', required: false, schema: { type: 'integer', minimum: 1, default: 1 } },
      plan: { schema: { enum: ['free', 'pro'] } },
    });
  });

  test('describes the 422 reply as it really is', async () => {
    const { responses } = paths['/register'].post;
    const matches = new Ajv({ keywords: ['example'] }).compile(
      responses[422].content['application/problem+json'].schema,
    );
    const { body } = await send('POST', '/register', { spare: [{}] });
    expect([Object.keys(responses), matches(body), matches({ ...body, issues: [{}] })]).toEqual([
      ['201', '422'],
      true,
      false,
    ]);
  });
});
