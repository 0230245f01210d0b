import { Transform } from 'class-transformer';
import { Column } from 'typeorm';
import { defineRules, load, Rule } from 'typeorm-rules';
import { classWith } from '../../support/models';

const VALUES = ['', ' ', 'a', '1', ' 1 ', '1.50', 'on', 'false', 0, 2.5, true, null, 10n];
const RULES = [['safe'], ['string'], ['integer'], ['number'], ['boolean'], ['in', { range: [1, 2] }], ['file']];

describe.each([undefined, 'varchar', 'integer', 'decimal', 'boolean', 'simple-json'])('on a %s column', (type: any) => {
  test.each(RULES.map((rule) => [rule]))(
    'the shortcut for single values agrees with the full path under %j',
    (rule) => {
      const [Short, Full] = [0, 1].map(() => classWith([['a', ...rule]]));
      if (type) for (const { prototype } of [Short, Full]) Column(type)(prototype, 'a');
      // Any transform rules the shortcut out.
      Transform(({ value }) => value)(Full.prototype, 'a');
      for (const present of [undefined, 'text', true, ['a']]) {
        for (const a of VALUES) {
          const [short, full] = [Short, Full].map((Form) => Object.assign(new Form(), { a: present }));
          expect([load(short, { a }), a, short.a]).toEqual([load(full, { a }), a, full.a]);
        }
      }
    },
  );
});

test('sees a rule that is added after the first load', () => {
  const Form = classWith([['a', 'safe']]);
  load(new Form(), { a: '1' });
  defineRules(Form, [['a', 'integer']]);
  const form = new Form();
  load(form, { a: '1' });
  expect(form.a).toBe(1);
});

test("leaves a getter and a frozen model alone, and lets a setter's error through once", () => {
  let calls = 0;
  class Form {
    @Rule.safe() get fixed() {
      return 1;
    }
    @Rule.safe() set strict(_value) {
      throw new TypeError(`Call ${++calls}`);
    }
    @Rule.safe() plain: any;
  }
  expect(load(new Form(), { fixed: 2 })).toBe(true);
  expect(load(Object.freeze(new Form()), { plain: 2 })).toBe(true);
  expect(() => load(new Form(), { strict: 2 })).toThrow('Call 1');
});
