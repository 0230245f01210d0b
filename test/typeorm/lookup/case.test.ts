import { DataSource } from 'typeorm';
import { enableValidation, validate, validateMultiple } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, text } from '../../support/entities';
import { codesOf, refusedCodes } from '../../support/issues';

const STORED = [
  'Émile',
  'МОСКВА',
  'ΟΔΟΣ',
  'Straße',
  'ᲐᲑ',
  '𐐀x',
  'Ǆ',
  'plain',
  '日本 É%',
  'СЪЕШЬ ЕЩЁ ЭТИХ МЯГКИХ ФРАНЦУЗСКИХ БУЛОК',
];
const SAME = [
  'éMILE',
  'Москва',
  'οδος',
  'STRAẞE',
  'აბ',
  '𐐨X',
  'ǅ',
  'PLAIN',
  '日本 é%',
  'съешь ещё этих мягких французских булок',
];
const DIFFERENT = ['emile', 'Èmile', 'москвы', 'strasse', '日本 é_', 'plaın'];

function coversEveryScript(open) {
  const Name = entity('Name', { text, group: int }, [
    ['text', 'unique', { caseSensitive: false, targetAttribute: ['text', 'group'] }],
  ]);
  const named = (text) => make(Name, { text, group: 1 });
  let manager;
  beforeEach(async () => {
    ({ manager } = await open(Name));
    await manager.save(STORED.map(named));
  });

  test('finds a stored text in any script, alone or in a batch, and no other', async () => {
    const all = [...SAME, ...DIFFERENT];
    const alone: string[] = [];
    for (const text of all) if (!(await validate(named(text))).valid) alone.push(text);
    const together = (await validateMultiple(all.map(named))).issues.map(({ path }) => all[path[0]]);
    expect([alone, together]).toEqual([SAME, SAME]);
  });

  test("finds duplicates within a call, and spares a row's own text", async () => {
    expect(await refusedCodes(manager.save(['Ärger', 'Arger', 'äRGER'].map(named)))).toEqual({ '2.text': ['unique'] });
    await manager.save(Name, { id: 1, text: 'ÉMILE' });
    expect(codesOf(await validate(make(Name, { text: 'émile', group: 2 })))).toEqual({});
  });
}

describeDatabases('caseSensitive: false', (database) => coversEveryScript((Name) => database.open([Name])), ['sqlite']);

describe('caseSensitive: false (sql.js)', () => {
  let dataSource;
  afterEach(() => dataSource.destroy());
  coversEveryScript((Name) => {
    dataSource = new DataSource({ type: 'sqljs', entities: [Name.schema], synchronize: true });
    return enableValidation(dataSource).initialize();
  });
});
