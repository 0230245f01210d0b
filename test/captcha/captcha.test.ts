import { inflateSync } from 'node:zlib';
import { defineRules, ImageCaptcha, Rule, RuleConfigError, validate, validateSync } from 'typeorm-rules';
import { codesOf } from '../support/issues';

function setUp(ruleOptions = {}, captchaOptions = {}) {
  const values = new Map<string, string>();
  const taken: string[] = [];
  const store = {
    set: async (id, value) => void values.set(id, value),
    take: async (id) => {
      const value = values.get(id);
      values.delete(id);
      taken.push(id);
      return value;
    },
  };
  const captcha = new ImageCaptcha({ store, ...captchaOptions });
  class Signup {
    @Rule.captcha({ provider: captcha, ...ruleOptions })
    code: unknown;
  }
  const signup = (code) => Object.assign(new Signup(), { code });
  const issue = async () => {
    const challenge = await captcha.issue();
    return { challenge, id: challenge.id, answer: values.get(challenge.id)!.split(':')[1]! };
  };
  const passes = async (code) => (await validate(signup(code))).valid;
  return { store, taken, signup, issue, passes };
}

function hosted(provider) {
  class Comment {
    token = 'token';
  }
  defineRules(Comment, [['token', 'captcha', { provider }]]);
  return new Comment();
}

afterEach(() => jest.restoreAllMocks());

describe('captcha', () => {
  it('accepts the answer once', async () => {
    const { issue, passes, signup } = setUp();
    const { id, answer } = await issue();
    expect(await passes({ id, answer })).toBe(true);
    expect((await validate(signup({ id, answer }))).errors).toEqual({ code: ['Code is wrong or has expired.'] });
  });

  it('allows one guess', async () => {
    const { issue, passes } = setUp();
    const { id, answer } = await issue();
    expect(await passes({ id, answer: 'wrong' })).toBe(false);
    expect(await passes({ id, answer })).toBe(false);
  });

  it('lets one of many concurrent posts through', async () => {
    const { issue, passes } = setUp();
    const { id, answer } = await issue();
    const verdicts = await Promise.all(Array.from({ length: 10 }, () => passes({ id, answer })));
    expect(verdicts.filter(Boolean)).toHaveLength(1);
  });

  it('keeps its verdict for a model that is validated again, until the response changes', async () => {
    const { issue, signup, taken } = setUp();
    const { id, answer } = await issue();
    const model = signup({ id, answer });
    const results = [...(await Promise.all([validate(model), validate(model)])), await validate(model)];
    expect(results.map(({ valid }) => valid)).toEqual([true, true, true]);
    expect(taken).toEqual([id]);
    model.code.answer = 'other';
    expect((await validate(model)).valid).toBe(false);
  });

  it('expires, even in a store that drops nothing', async () => {
    const { issue, passes } = setUp({}, { lifetime: 1000 });
    const now = jest.spyOn(Date, 'now').mockReturnValue(5000);
    const [early, late] = [await issue(), await issue()];
    now.mockReturnValue(5999);
    expect(await passes(early)).toBe(true);
    now.mockReturnValue(6000);
    expect(await passes(late)).toBe(false);
  });

  it('is checked by any process that shares the store', async () => {
    const { issue, store } = setUp();
    expect(await new ImageCaptcha({ store }).verify(await issue())).toBe(true);
  });

  it.each([
    [false, true],
    [true, false],
  ])('with caseSensitive %s, answers %s to the wrong case', async (caseSensitive, expected) => {
    const { store, passes } = setUp({ caseSensitive });
    const [first, second] = ['a'.repeat(32), 'b'.repeat(32)];
    for (const id of [first, second]) await store.set(id, `${Date.now() + 60_000}:AbE4`);
    expect(await passes({ id: first, answer: 'abe4' })).toBe(expected);
    expect(await passes({ id: second, answer: ' Ab E4 ' })).toBe(true);
  });

  it.each([[undefined], [null], [''], ['text'], [7], [[]], [{}], [{ id: 'session:1', answer: 'x' }], [{ id: [] }]])(
    'refuses %j without asking the store',
    async (code) => {
      const { signup, taken } = setUp();
      expect(codesOf(await validate(signup(code)))).toEqual({ code: ['captcha'] });
      expect(taken).toEqual([]);
    },
  );

  it('shows the answer as pixels alone', async () => {
    const { challenge, answer } = await setUp({}, { length: 12 }).issue();
    const png = Buffer.from(challenge.image.replace('data:image/png;base64,', ''), 'base64');
    const chunks = new Map<string, Buffer>();
    for (let at = 8; at < png.length; at += png.readUInt32BE(at) + 12) {
      chunks.set(png.toString('latin1', at + 4, at + 8), png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
    }
    expect([...chunks.keys()]).toEqual(['IHDR', 'IDAT', 'IEND']);
    const rows = inflateSync(chunks.get('IDAT')!);
    expect(rows).toHaveLength((challenge.width + 1) * challenge.height);
    expect(rows.filter((shade) => shade > 0 && shade < 100).length).toBeGreaterThan(1000);
    expect(answer).toHaveLength(12);
    expect(JSON.stringify(challenge)).not.toContain(answer);
  });

  it('draws no two characters that look alike', async () => {
    const { issue } = setUp({}, { length: 12 });
    let drawn = '';
    for (let round = 0; round < 30; round += 1) drawn += (await issue()).answer;
    const families = ['EF', 'PRB8', 'HMN', 'KXY', 'T7', 'A4', 'abd9gq6', 'O0DQ', 'Il1', 'S5', 'Z2', 'UV'];
    expect(families.filter((family) => [...family].filter((one) => drawn.includes(one)).length > 1)).toEqual([]);
  });

  it('verifies what an earlier version stored, in characters that are no longer drawn', async () => {
    const { store, passes } = setUp();
    const id = 'c'.repeat(32);
    await store.set(id, `${Date.now() + 60_000}:FKMNPYab2479`);
    expect(await passes({ id, answer: 'fkmnpyab2479' })).toBe(true);
  });

  it('does not draw on Math.random', async () => {
    const random = jest.spyOn(Math, 'random');
    const { issue } = setUp();
    const [first, second] = [await issue(), await issue()];
    expect(random).not.toHaveBeenCalled();
    expect(first.id).not.toBe(second.id);
  });

  it('hands a hosted provider the response and the context of the call', async () => {
    const verify = jest.fn(async () => true);
    const comment = hosted(({ context }) => context.provider);
    const context = { provider: { verify } };
    expect((await validate(comment, { context })).valid).toBe(true);
    expect(verify.mock.calls).toEqual([['token', { caseSensitive: false, context }]]);
  });

  it('takes nothing but true from a provider', async () => {
    expect((await validate(hosted({ verify: () => ({ success: false }) }))).valid).toBe(false);
  });

  it("passes a provider's exception on, and asks again next time", async () => {
    const outage = new Error('unreachable');
    const comment = hosted({ verify: jest.fn().mockRejectedValueOnce(outage).mockResolvedValue(true) });
    await expect(validate(comment)).rejects.toBe(outage);
    expect((await validate(comment)).valid).toBe(true);
  });

  it('names mistakes in its set-up', async () => {
    await expect(validate(hosted(undefined))).rejects.toThrow('Comment.token, rule "captcha": option "provider"');
    await expect(validate(hosted({}))).rejects.toThrow('verify()');
    expect(() => validateSync(setUp().signup('x'))).toThrow(RuleConfigError);
    expect(() => new ImageCaptcha({} as any)).toThrow('store');
    expect(() => setUp({}, { length: 0 })).toThrow('length');
    expect(() => setUp({}, { lifetime: NaN })).toThrow('lifetime');
  });
});
