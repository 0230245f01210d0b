import { addValidationListener, enableValidation, RuleConfigError, withValidation } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, make, stored, text, toMany, toOne } from '../../support/entities';
import { codesOf, outcomeOf, refusedCodes } from '../../support/issues';

describeDatabases('modes', (database) => {
  async function open(mode, rules: any[] = []) {
    const User = entity(
      'User',
      { code: { ...text, unique: true }, email: text, name: text, low: int, high: int },
      [
        ['name', 'trim'],
        ['email', 'email'],
        ['high', 'compare', { compareAttribute: 'low', operator: '>=' }],
        ...rules,
      ],
      { relations: { posts: toMany('Post', 'user') } },
    );
    const Post = entity('Post', { title: text }, [['title', 'required']], {
      relations: { user: toOne('User', { inverseSide: 'posts' }) },
    });
    const heard: unknown[] = [];
    const onInvalid = ({ entity, issues, isRefused }) => heard.push([entity, codesOf({ issues }), isRefused]);
    const dataSource = await database.open([User, Post], { validation: { mode, onInvalid } });
    const users = dataSource.getRepository<any>(User);
    await users.save({ code: 'old', email: 'bad', low: 5, high: 1, posts: [{ title: '' }] }, { validate: false });
    return { User, Post, dataSource, users, heard };
  }

  const WRITES = {
    save: (users, values) => users.save({ id: 1, ...values }),
    update: (users, values) => users.update(1, values),
    upsert: (users, values) => users.upsert({ code: 'old', ...values }, ['code']),
  };

  test.each(Object.keys(WRITES))('report tells of an invalid %s, and stores it unfiltered', async (path) => {
    const { users, heard } = await open('report');
    await WRITES[path](users, { email: 'worse', name: ' a ', high: 9 });
    expect(await users.find()).toMatchObject([{ email: 'worse', name: ' a ' }]);
    expect(heard).toEqual([['User', { email: ['email'] }, false]]);
  });

  test.each(Object.keys(WRITES))(
    'changed lets a %s keep an old bad value, and refuses what it breaks',
    async (path) => {
      const { users, heard } = await open('changed');
      await WRITES[path](users, { email: 'bad', name: ' a ' });
      expect(await users.find()).toMatchObject([{ email: 'bad', name: 'a' }]);
      expect(await refusedCodes(WRITES[path](users, { email: 'bad', low: 4 }))).toEqual({ high: ['compare'] });
      expect(heard).toEqual([
        ['User', expect.objectContaining({ email: ['email'] }), false],
        ['User', { high: ['compare'] }, true],
      ]);
    },
  );

  test('changed judges a new record whole, and a cascaded one by its own changes', async () => {
    const { users } = await open('changed', [['posts', 'nested']]);
    expect(await refusedCodes(users.save({ email: 'bad' }))).toEqual({ email: ['email'] });
    const [user] = await users.find({ relations: { posts: true } });
    await users.save(Object.assign(user, { name: 'a' }));
    user.posts.push({ title: '' });
    expect(await refusedCodes(users.save(user))).toEqual({ 'posts.1.title': ['required'] });
  });

  test("changed counts the application's code where it reads or reports on a changed attribute", async () => {
    const { User, users } = await open('changed', [['code', (_, { model }) => model.name === 'fine']]);
    addValidationListener(User, 'afterValidate', ({ addError }) => addError('low', 'Never.'));
    const save = (values) => outcomeOf(users.save({ id: 1, ...values }));
    expect(await save({ email: 'a@x.io' })).toBe('saved');
    expect(await save({ name: 'other' })).toEqual({ code: ['custom'] });
    expect(await save({ low: 0 })).toEqual({ low: ['custom'] });
  });

  test('a function gives each entity its own, also within one save', async () => {
    const { User, users, heard } = await open(({ name }) => (name === 'Post' ? 'enforce' : 'report'));
    const user = make(User, { email: 'bad', name: ' a ', posts: [{ title: '' }] });
    expect(await refusedCodes(users.save(user))).toEqual({ 'posts.0.title': ['required'] });
    user.posts[0].title = 't';
    expect(await users.save(user)).toMatchObject({ id: 2, name: ' a ' });
    expect(heard.map(([, , isRefused]: any) => isRefused)).toEqual([false, true, false]);
  });

  test('enforce tells onInvalid once, and nothing that it throws replaces the refusal', async () => {
    const { dataSource, users } = await open('enforce');
    const onInvalid = jest
      .fn()
      .mockRejectedValueOnce(new Error('later'))
      .mockImplementation(() => {
        throw new Error('now');
      });
    enableValidation(dataSource, { onInvalid });
    for (const method of ['save', 'insert'])
      expect(await refusedCodes(users[method]({ email: 'x' }))).toEqual({ email: ['email'] });
    expect(onInvalid).toHaveBeenCalledTimes(2);
  });

  test('an unknown mode is a mistake', async () => {
    const { dataSource, users } = await open(() => 'enforce');
    expect(() => enableValidation(dataSource, { mode: 'warn' as any })).toThrow(RuleConfigError);
    enableValidation(dataSource, { mode: () => 'warn' as any });
    await expect(users.save({})).rejects.toThrow(/gave warn/);
  });

  test("withValidation() reaches every write, and a write's own option wins", async () => {
    const { User, dataSource, users } = await open('enforce', [['name', (name, { context }) => name !== context]]);
    await withValidation({ context: 'banned' }, async () => {
      expect(await refusedCodes(users.insert({ name: 'banned' }))).toEqual({ name: ['custom'] });
      expect(await refusedCodes(users.update(1, { name: 'banned' }))).toEqual({ name: ['custom'] });
    });
    await withValidation({ validate: false }, async () => {
      await users.insert({ email: 'a' });
      await users.save({ email: 'b' });
      await users.update(1, { email: 'c' });
      await users.increment({ id: 1 }, 'low', 1);
      expect(await refusedCodes(users.save({ email: 'd' }, { validate: true }))).toEqual({ email: ['email'] });
    });
    expect(await stored(dataSource, User, 'email')).toEqual(['c', 'a', 'b']);
  });
});
