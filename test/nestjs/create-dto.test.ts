import { Transform } from 'class-transformer';
import { Column, Entity, EntitySchema, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import {
  AfterValidate,
  BeforeValidate,
  defineRules,
  getScenario,
  load,
  Rule,
  RuleConfigError,
  toStandardSchema,
  validate,
  withValidation,
} from 'typeorm-rules';
import { toClientRules } from 'typeorm-rules/forms';
import { createDto } from '../../src/nestjs/create-dto';
import { RulesValidationPipe } from '../../src/nestjs/rules-validation-pipe';
import { describeDatabases } from '../support/databases';
import { refusedCodes } from '../support/issues';

class Address {
  @Column('varchar', { nullable: true }) city: any;
  @Column('varchar', { nullable: true }) country: any = 'NL';
}

@Entity()
class Member {
  @PrimaryGeneratedColumn() id: any;
  @Column('varchar', { length: 30 }) @Rule.trim() @Rule.required() @Rule.email() @Rule.unique() email: any;
  @Column('varchar', { length: 5 }) @Rule.required() name: any;
  @Column('varchar') @Rule.required() @Rule.in({ range: ['free', 'pro'] }) plan: any = 'free';
  @Column('varchar', { default: 'member' }) @Rule.in({ range: ['member', 'admin'], on: 'admin' }) role: any;
  @Column('integer', { nullable: true }) @Rule.integer({ min: 18 }) age: any;
  @Column('varchar', { nullable: true }) @Rule.string() slug: any;
  @Column('varchar', { nullable: true })
  @Rule.required({ on: 'register' })
  @Rule.string({ min: 8, max: 10, on: 'register' })
  password: any;
  @Column(() => Address) @Rule.safe() address: any;
  @OneToMany(() => Phone, (phone) => phone.member, { cascade: true }) @Rule.nested() phones: any;
}

@Entity()
class Phone {
  @PrimaryGeneratedColumn() id: any;
  @Column('varchar') @Rule.required() number: any;
  @Column('varchar', { nullable: true }) @Rule.string() note: any;
  @ManyToOne(() => Member, (member) => member.phones) member: any;
}

class Register extends createDto(Member, { scenario: 'register', pick: ['email', 'password'] }) {}
class Edit extends createDto(Member, { pick: ['email', 'name', 'plan', 'address'], partial: true }) {}

const send = (metatype, value, options = {}, type: any = 'body'): Promise<any> =>
  new RulesValidationPipe({ lookups: false, ...options }).transform(value, { type, metatype });

const ANN = { email: 'ann@example.com', password: '12345678' };

describe('a request class', () => {
  test('holds just the picked, filtered values, and no scenario', async () => {
    const body = await send(Register, { ...ANN, email: ' ann@example.com ', id: 1, role: 'admin', name: 'Ann' });
    expect(body).toStrictEqual(Object.assign(new Register(), ANN));
    expect(getScenario(body)).toBe('default');
  });

  test('runs the rules of its scenario for the picked attributes alone', async () => {
    expect(await refusedCodes(send(Register, { email: 'ann' }))).toEqual({ email: ['email'], password: ['required'] });
  });

  test('reads a missing body as empty, and refuses one that is no object', async () => {
    expect(await refusedCodes(send(Register, undefined))).toEqual({ email: ['required'], password: ['required'] });
    expect(await refusedCodes(send(Register, [ANN]))).toEqual({ '*': ['nested'] });
  });

  test("gives a picked attribute that is left out the entity's initial value", async () => {
    expect(await send(createDto(Member, { pick: ['plan'] }), {})).toEqual({ plan: 'free' });
  });

  test('takes every safe attribute without "pick"', async () => {
    const body = await send(createDto(Phone), { id: 1, number: '1', note: 'a', member: 1 });
    expect(body).toEqual({ number: '1', note: 'a' });
  });

  test('adds properties, rules, methods and transforms of its own', async () => {
    class Confirm extends Register {
      @Rule.compare({ compareAttribute: 'password' }) @Rule.required() again: any;
      @Transform(({ value }) => value.toLowerCase()) @Rule.match({ pattern: /\.com$/ }) declare email: any;
      @Rule.integer() id: any;
      @AfterValidate() refuseGuess(event) {
        if (this.isEasy) event.addError('password', 'Too easy.');
      }
      get isEasy() {
        return this.password === 'password';
      }
    }
    const body = { ...ANN, again: ANN.password };
    expect(await send(Confirm, { ...body, email: 'ANN@example.com', id: '7' })).toEqual({ ...body, id: 7 });
    expect(await refusedCodes(send(Confirm, { email: 'a@b.org', password: 'password', again: 'x' }))).toEqual({
      email: ['match'],
      again: [expect.stringMatching(/^compare/)],
      password: ['custom'],
    });
    expect(await send(Register, { ...ANN, email: 'a@b.org' })).toMatchObject({ email: 'a@b.org' });
  });

  test("lets the entity's rules call its methods, and leaves to the write what needs more of the record", async () => {
    class Firm {
      @Rule.string() kind: any;
      @Rule.required({ when: (firm: any) => firm.isCompany() }) vat: any;
      @Rule.compare({ compareAttribute: 'other' }) @Rule.string() code: any;
      @Rule.safe() other: any;
      @Rule.string() slug: any;
      isCompany() {
        return this.kind === 'company';
      }
      @BeforeValidate() tidy() {
        this.kind = this.kind?.toLowerCase();
        this.slug = 'derived';
      }
      @AfterValidate() hash() {
        this.code = 'hashed';
      }
    }
    const Request = createDto(Firm, { pick: ['kind', 'vat', 'code'] });
    expect({ ...(await send(Request, { kind: 'Club', code: 'a' })) }).toStrictEqual({ kind: 'club', code: 'a' });
    expect(await refusedCodes(send(Request, { kind: 'Company', code: 1 }))).toEqual({
      vat: ['required'],
      code: ['string'],
    });
  });

  test('can be nested in another', async () => {
    class NewPhone extends createDto(Phone, { pick: ['number'] }) {}
    class WithPhones extends createDto(Member, { pick: ['name'] }) {
      @Rule.nested({ type: () => NewPhone }) phones: any;
    }
    const { phones } = await send(WithPhones, { name: 'Ann', phones: [{ number: '1', note: 'dropped' }] });
    expect(phones).toStrictEqual([Object.assign(new NewPhone(), { number: '1' })]);
    expect(await refusedCodes(send(WithPhones, { name: 'Ann', phones: [{}] }))).toEqual({
      'phones.0.number': ['required'],
    });
  });

  test('converts a query, where a list of one looks like a single value', async () => {
    class Search extends createDto(Member, { pick: ['age'], partial: true }) {
      @Rule.each({ rule: ['integer'] }) ids: any;
      @Rule.integer({ min: 1 }) page: any = 1;
    }
    expect(await send(Search, { age: '20', ids: '3' }, {}, 'query')).toEqual({ age: 20, ids: [3], page: 1 });
  });

  test('is a model to toStandardSchema(), load(), validate() and toClientRules()', async () => {
    const { value } = (await toStandardSchema(Register, { lookups: false })['~standard'].validate(ANN)) as any;
    expect(value).toBeInstanceOf(Register);
    const request = new Register();
    load(request, { email: 'ann', name: 'Ann' });
    expect(Object.keys((await validate(request, { lookups: false })).errors)).toEqual(['email', 'password']);
    const json = JSON.stringify(toClientRules(Register));
    expect([json.includes('"password"'), json.includes('"age"')]).toEqual([true, false]);
  });

  test('takes an EntitySchema whose rules come later', async () => {
    const Tag = new EntitySchema<any>({ name: 'Tag', columns: { id: { type: 'int', primary: true } } });
    const NewTag = createDto(Tag, { pick: ['id'] });
    defineRules(Tag, [['id', 'integer', { min: 1 }]]);
    expect(await send(NewTag, { id: '2' })).toEqual({ id: 2 });
    expect(await refusedCodes(send(NewTag, { id: 0 }))).toEqual({ id: ['integer.tooSmall'] });
  });

  test.each([
    [{ pick: ['role'] }, /Member\.role: it is not safe in the scenario "default"/],
    [{ pick: ['id'] }, /Member\.id: it is not safe/],
    [{ scenario: 'regster' }, /unknown scenario/],
    [{ omit: ['id'] }, /no option "omit"/],
    [{ pick: 'email' }, /takes a list/],
  ])('refuses the options %j at once', (options: any, reason) => {
    expect(() => createDto(Member, options)).toThrow(RuleConfigError);
    expect(() => createDto(Member, options)).toThrow(reason);
  });

  test('cannot be given another scenario, or be picked from again', () => {
    expect(() => toStandardSchema(Register, { scenario: 'admin' })['~standard'].validate({})).toThrow(
      /only the scenario/,
    );
    expect(() => createDto(Register)).toThrow(/it is a request class/);
  });
});

describe('a partial request class', () => {
  test('holds only what was sent, without initial values', async () => {
    expect({ ...(await send(Edit, {})) }).toStrictEqual({});
    const body = await send(Edit, { email: ' a@b.org', address: { city: 'Ede' } });
    expect(body).toBeInstanceOf(Edit);
    expect({ ...body }).toStrictEqual({ email: 'a@b.org', address: { city: 'Ede' } });
  });

  test('checks what was sent', async () => {
    expect(await refusedCodes(send(Edit, { name: null, plan: 'gold' }))).toEqual({ name: ['required'], plan: ['in'] });
  });

  test('still demands its own required properties', async () => {
    class Confirmed extends Edit {
      @Rule.required() token: any;
      @Rule.required() declare name: any;
    }
    expect(await refusedCodes(send(Confirmed, {}))).toEqual({ token: ['required'] });
  });
});

describe('RulesValidationPipe', () => {
  test('hands every other parameter to its fallback', async () => {
    const fallback = { transform: (value, { metatype }) => [value, metatype] };
    expect(await send(Member, 'body', { fallback })).toEqual(['body', Member]);
    expect(await send(Number, '1')).toBe('1');
    expect(await send(Register, ANN, { fallback })).toEqual(ANN);
  });

  test('refuses unknown keys where it or the class says so, and the class wins', async () => {
    const options = (unknown) => ({ pick: ['name' as const], unknown });
    const body = { name: 'Ann', email: 'a@b.org' };
    const refused = { email: ['load.unknown'] };
    expect(await refusedCodes(send(createDto(Member, options('refuse')), body))).toEqual(refused);
    expect(await refusedCodes(send(createDto(Member, options(undefined)), body, { unknown: 'refuse' }))).toEqual(
      refused,
    );
    expect(await send(createDto(Member, options('ignore')), body, { unknown: 'refuse' })).toEqual({ name: 'Ann' });
  });

  test('skips lookups under withValidation()', async () => {
    const parse = () => send(Register, ANN, { lookups: undefined });
    await expect(parse()).rejects.toThrow(/no enabled, initialized data source/);
    expect(await withValidation({ lookups: false }, parse)).toEqual(ANN);
  });
});

describeDatabases('with a database', (database) => {
  const live = (metatype, value) => send(metatype, value, { lookups: true });

  test('a service can hash the password of a request and save it, and unique then refuses the next', async () => {
    const members = (await database.open([Member, Phone])).getRepository(Member);
    const body = await live(Register, ANN);
    await members.save(members.create({ ...body, name: 'Ann', password: 'a hash longer than the rule allows' }));
    expect(await members.count()).toBe(1);
    expect(await refusedCodes(live(Register, ANN))).toEqual({ email: ['unique'] });
    expect(await live(Edit, { email: ANN.email })).toEqual({ email: ANN.email });
  });

  test('an id of its own spares a request the lookups, but not required', async () => {
    await (await database.open([Member, Phone])).manager.insert(Member, { email: ANN.email, name: 'Ann', plan: 'pro' });
    class Replace extends createDto(Member, { pick: ['email', 'name'] }) {
      @Rule.integer() id: any;
    }
    expect(await refusedCodes(live(Replace, { id: 1, email: ANN.email }))).toEqual({ name: ['required'] });
  });

  test('nested request classes can be saved as children', async () => {
    const { manager } = await database.open([Member, Phone]);
    class NewPhone extends createDto(Phone, { pick: ['number'] }) {}
    class Whole extends createDto(Member, { pick: ['email', 'name', 'plan'] }) {
      @Rule.nested({ type: () => NewPhone }) phones: any;
    }
    await manager.save(Member, await live(Whole, { email: ANN.email, name: 'Ann', phones: [{ number: '1' }] }));
    expect(await manager.find(Member, { relations: { phones: true } })).toMatchObject([{ phones: [{ number: '1' }] }]);
  });

  test('inferred rules reach the picked attributes alone', async () => {
    await database.open([Member, Phone], { validation: { infer: true } });
    const Named = createDto(Member, { pick: ['name'] });
    expect(await live(Named, { name: 'Ann' })).toEqual({ name: 'Ann' });
    expect(await refusedCodes(live(Named, { name: 'Annabel' }))).toEqual({ name: ['string.tooLong'] });
  });

  test('a request with children can be saved as it is', async () => {
    const { manager } = await database.open([Member, Phone]);
    const Whole = createDto(Member, { pick: ['email', 'name', 'plan', 'phones'] });
    await manager.save(Member, await live(Whole, { email: ANN.email, name: 'Ann', phones: [{ number: '1' }] }));
    expect(await manager.find(Member, { relations: { phones: true } })).toMatchObject([{ phones: [{ number: '1' }] }]);
  });
});
