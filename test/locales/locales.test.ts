import { configureMessages, StringValidator } from 'typeorm-rules';
import * as locales from 'typeorm-rules/locales';
import { en } from '../../src/messages/en';
import { parseTemplate } from '../../src/messages/template';

/** The parameters of a template, with file sizes and dates told from the rest. */
function parametersOf(template): string[] {
  const found = template.flatMap((part) => {
    if (typeof part === 'string') return [];
    const own = ['fileSize', 'date'].includes(part.type) ? `${part.name}:${part.type}` : part.name;
    return [own, ...Object.values(part.cases ?? {}).flatMap(parametersOf)];
  });
  return [...new Set<string>(found)].sort();
}

function outlineOf(catalogue) {
  const messages = Object.entries<string>(catalogue).filter(([key]) => !key.startsWith('label:'));
  return Object.fromEntries(messages.map(([key, text]) => [key, parametersOf(parseTemplate(text))]));
}

test('seven languages are shipped', () => {
  expect(Object.keys(locales).sort()).toEqual(['de', 'es', 'fr', 'ja', 'pt', 'ru', 'zh']);
});

describe.each(Object.entries(locales))('%s', (_, catalogue) => {
  test('has every code and parameter of the English catalogue, and no other', () => {
    expect(outlineOf(catalogue)).toEqual(outlineOf(en));
  });

  test('leaves nothing in English', () => {
    expect(Object.keys(en).filter((key) => catalogue[key] === en[key])).toEqual([]);
  });
});

test.each([
  ['de-CH', 1000, 'Wert braucht genau 1’000 Zeichen.'],
  ['pt-BR', 2, 'O campo Valor precisa de exatamente 2 caracteres.'],
  ['fr', 1, 'Le champ Valeur doit compter exactement 1 caractère.'],
  ['ru', 21, 'Поле «Значение» должно содержать ровно 21 символ.'],
  ['ru', 22, 'Поле «Значение» должно содержать ровно 22 символа.'],
  ['ru', 11, 'Поле «Значение» должно содержать ровно 11 символов.'],
  ['zh-Hans-CN', 2, '值必须正好是2个字符。'],
])('%s words a length of %d', (locale, length, expected) => {
  const undo = configureMessages({ messages: { ...locales } });
  const { errors } = new StringValidator({ length }).validateSync('abc', { locale });
  undo();
  expect(errors.value![0]!.replace("'", '’')).toBe(expected);
});
