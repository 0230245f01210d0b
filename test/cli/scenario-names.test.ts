import { DataSource } from 'typeorm';
import { checkRules } from '../../src/cli/check/check';
import { entity, text } from '../support/entities';
import { declaring, Project, REQUIRES } from './project';

async function notesOn(...entities) {
  const schemas = entities.map(({ schema }) => schema);
  const dataSource = await new DataSource({
    type: 'better-sqlite3',
    database: ':memory:',
    entities: schemas,
  }).initialize();
  const { findings, notes } = checkRules(dataSource);
  await dataSource.destroy();
  expect(findings).toEqual([]);
  return notes;
}

const requiredOn = (name, ...scenarios) =>
  entity(
    name,
    { email: text },
    scenarios.map((on) => ['email', 'required', { on }]),
  );
const about = (name, other) => expect.stringContaining(`"${name}" nearly matches "${other}"`);

describe('check, on the names of scenarios,', () => {
  test.each([
    ['register', 'regster'],
    ['register', 'registerr'],
    ['register', 'regsiter'],
    ['register', 'ragister'],
    ['register', 'egister'],
    ['register', 'Register'],
    ['signUp', 'sign_up'],
    ['edit', 'edt'],
    ['step1', 'stpe1'],
  ])('notes that %s nearly matches %s', async (name, slip) => {
    expect(await notesOn(requiredOn('User', name, slip))).toMatchObject([{ message: about(slip, name) }]);
  });

  test.each([
    ['register', 'register'],
    ['step1', 'step2'],
    ['publish', 'unpublish'],
    ['import', 'export'],
    ['insert', 'upsert'],
    ['get', 'set'],
  ])('takes %s and %s as they are', async (...names) => {
    expect(await notesOn(requiredOn('User', ...names))).toEqual([]);
  });

  test('knows the built-in names, however often the slip is made', async () => {
    const notes = await notesOn(requiredOn('User', 'udpate', 'udpate'));
    expect(notes).toMatchObject(Array(2).fill({ message: about('udpate', 'update') }));
  });

  test('takes the rarer name for the slip, across entities', async () => {
    expect(await notesOn(requiredOn('Team', 'regster'), requiredOn('User', 'register', ['admin', 'register']))).toEqual(
      [
        {
          code: 'similarScenario',
          entity: 'Team',
          attribute: 'email',
          rule: 'required',
          message: 'the scenario "regster" nearly matches "register" of User.email. Is one of them misspelt?',
        },
      ],
    );
  });

  test('reads except and scenario lists, and names a rule of several attributes once', async () => {
    const rules = [
      ['email', 'required', { on: 'moderate' }],
      [['email', 'name'], 'string', { except: 'isnert' }],
    ];
    const User = entity('User', { email: text, name: text }, rules);
    const Post = entity('Post', { title: text }, [['title', 'string']], {
      define: { scenarios: { modrate: ['title'] } },
    });
    expect(await notesOn(User, Post)).toMatchObject([
      { entity: 'User', rule: 'string', message: about('isnert', 'insert') },
      { entity: 'Post', message: about('modrate', 'moderate') },
    ]);
  });

  test('prints the note and still exits with 0', async () => {
    const rules = `[['email', 'required', { on: 'register' }], ['email', 'email', { on: 'regster' }]]`;
    const source = declaring({ type: 'better-sqlite3', database: ':memory:' }, rules);
    expect(
      await new Project({ 'db.js': `${REQUIRES + source}module.exports = dataSource` }).run('check -d db.js'),
    ).toEqual({
      code: 0,
      stderr: '',
      stdout: [
        'Note: User.email  email: the scenario "regster" nearly matches "register" of User.email. Is one of them misspelt?',
        'Checked 2 rules of 1 entity: no findings.\n',
      ].join('\n'),
    });
  });
});
