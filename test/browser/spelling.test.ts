import { load, validate } from 'typeorm-rules';
import { itemWith } from '../forms/item';
import { describeOnStage } from './stage';

const RULES = [
  ['german', 'number', { locale: 'de', max: 2000, scale: 2 }],
  ['own', 'integer', { locale: true, min: 1000 }],
  ['plain', 'number'],
  ['day', 'date', { format: 'dd.MM.yyyy', min: 86_400 }],
  ['name', 'required'],
];
const TEXTS = ['1.234,5', '2.001', '1,234', '1.5', '1 234', '１２３４ ', '\u200b', 'x', '01.01.1970', '1970-01-05'];

describeOnStage('numbers and dates as people spell them', (current) => {
  it.each(['fr', 'en'])("get the server's issues in a page whose locale is %s", async (locale) => {
    const stage = current();
    const model = itemWith(RULES);
    const names = RULES.map(([name]) => name as string);
    await stage.show((form) => names.map((name) => form.field(model, name).textInput()).join(''), { locale });
    const seen = new Set();
    for (const text of TEXTS) {
      for (const name of names) await stage.input(name).fill(text);
      const posted = new model.constructor();
      load(posted, Object.fromEntries(names.map((name) => [name, text])));
      const { issues } = await validate(posted, { locale });
      const onServer = issues.map(({ path, ...issue }) => ({ name: `Item[${path[0]}]`, ...issue }));
      expect([text, (await stage.call('validate')).issues]).toEqual([text, onServer]);
      for (const { code } of issues) seen.add(code);
    }
    expect([...seen]).toEqual(
      expect.arrayContaining(['number.tooBig', 'number.tooPrecise', 'date.tooSmall', 'required']),
    );
  });
});
