import { changesOf, RuleConfigError } from 'typeorm-rules';
import { describeDatabases } from '../../support/databases';
import { entity, int, stored, text, toOne } from '../../support/entities';
import { outcomeOf, refusedCodes } from '../../support/issues';

const PATHS = {
  'a loaded record': async (orders, values) => orders.save(Object.assign(await orders.findOneBy({ id: 1 }), values)),
  'a partial save': (orders, values) => orders.save({ id: 1, ...values }),
  'update()': (orders, values) => orders.update(1, values),
  'a builder': (orders, values) => orders.createQueryBuilder().update().set(values).execute(),
  'upsert()': (orders, values) => orders.upsert({ code: 'a', ...values }, ['code']),
};

describeDatabases('the rules about change', (database) => {
  async function open(rules: any[], columns = {}) {
    const Buyer = entity('Buyer', { name: text });
    const Order = entity(
      'Purchase',
      {
        code: { ...text, unique: true },
        status: text,
        note: text,
        total: { type: 'decimal', precision: 6, scale: 2, nullable: true },
        secret: { ...text, select: false },
        buyerId: int,
        version: { type: 'int', version: true, default: 1 },
        ...columns,
      },
      rules,
      { relations: { buyer: toOne('Buyer') } },
    );
    const dataSource = await database.open([Buyer, Order]);
    await dataSource.manager.insert(Buyer, [{ name: 'a' }, { name: 'b' }]);
    const orders = dataSource.getRepository<any>(Order);
    await orders.insert({ code: 'a', status: 'new', total: 10, secret: 's', buyerId: 1 });
    return { orders, dataSource, versions: () => stored(dataSource, Order, 'version'), Order };
  }

  describe.each(Object.keys(PATHS))('hold for %s', (path) => {
    const write = (orders, values) => outcomeOf(PATHS[path](orders, values));

    test('transition', async () => {
      const { orders } = await open([
        ['status', 'transition', { initial: ['new'], allowed: { new: ['paid'], paid: ['shipped'] } }],
      ]);
      const outcomes: unknown[] = [];
      for (const status of ['shipped', 'paid', 'paid', 'new', null, 'shipped'])
        outcomes.push(await write(orders, { status }));
      const refused = { status: ['transition'] };
      expect(outcomes).toEqual([refused, 'saved', 'saved', refused, refused, 'saved']);
    });

    test('immutable, as the column holds the value', async () => {
      const { orders } = await open([[['total', 'secret', 'buyer'], 'immutable']]);
      expect(await write(orders, { total: '10.0', secret: 's', buyerId: 1, note: 'n' })).toBe('saved');
      expect(await write(orders, { total: null, secret: 't', buyerId: 2 })).toEqual({
        total: ['immutable'],
        secret: ['immutable'],
        buyer: ['immutable'],
      });
    });

    test('version, which an accepted change always raises', async () => {
      const { orders, versions } = await open([['version', 'version']]);
      expect(await write(orders, { note: 'a', version: '1' })).toBe('saved');
      expect(await write(orders, { note: 'b', version: 1 })).toEqual({ version: ['version'] });
      expect(await write(orders, { note: 'b', version: 9 })).toEqual({ version: ['version'] });
      expect(await versions()).toEqual([2]);
      for (const values of [{ note: 'c' }, { note: 'd', version: null }, { note: 'e', version: 4 }])
        expect(await write(orders, values)).toBe('saved');
      expect(await versions()).toEqual([5]);
      expect(await write(orders, { note: 'f', version: '' })).toBe('saved');
      expect(await versions()).toEqual([6]);
    });

    test('old(), also in a rule that names what it reads', async () => {
      const grows = (total, { old }) => old('total') === undefined || Number(total) >= Number(old('total'));
      const { orders } = await open([['total', grows, { reads: [] }]]);
      expect([await write(orders, { total: 9 }), await write(orders, { total: 11 })]).toEqual([
        { total: ['custom'] },
        'saved',
      ]);
    });
  });

  test('hold for increment() and a relation builder', async () => {
    const { orders } = await open([[['total', 'buyer'], 'immutable']]);
    expect(await refusedCodes(orders.increment({ id: 1 }, 'total', 1))).toEqual({ total: ['immutable'] });
    expect(await refusedCodes(orders.createQueryBuilder().relation('buyer').of(1).set(2))).toEqual({
      buyer: ['immutable'],
    });
  });

  test('add no query per record', async () => {
    const { orders } = await open([
      ['status', 'transition', { allowed: { new: ['paid'] } }],
      ['version', 'version'],
    ]);
    await orders.insert(Array.from({ length: 20 }, () => ({ status: 'new' })));
    const all = await orders.find();
    database.queries.length = 0;
    await orders.save(
      all.map((order) => Object.assign(order, { status: 'paid' })),
      { reload: false },
    );
    expect(database.reads).toHaveLength(2);
  });

  describe('version, where a save changes only many-to-many links', () => {
    async function openWithTags() {
      const Tag = entity('Tag', { name: text });
      const Post = entity('Post', { title: text, version: { type: 'int', version: true } }, [['version', 'version']], {
        relations: { tags: { type: 'many-to-many', target: 'Tag', joinTable: true } },
      });
      const dataSource = await database.open([Tag, Post]);
      const [red, green, blue] = await dataSource.manager.save(Tag, [{ name: 'r' }, { name: 'g' }, { name: 'b' }]);
      const posts = dataSource.getRepository<any>(Post);
      await posts.save({ tags: [red] });
      const current = () => posts.findOne({ where: { id: 1 }, relations: { tags: true } });
      return { posts, current, green, blue };
    }

    test('is raised once, in the row and in the record', async () => {
      const { posts, current, green, blue } = await openWithTags();
      const post = await posts.save(await current());
      expect(post.version).toBe(1);
      await posts.save(Object.assign(post, { tags: [green] }));
      expect([post.version, changesOf(post)]).toEqual([2, {}]);
      await posts.save(Object.assign(post, { tags: [], title: 'both' }));
      await posts.save({ id: 1, version: '3', tags: [blue] });
      expect(await refusedCodes(posts.save({ id: 1, version: 3, tags: [green] }))).toEqual({ version: ['version'] });
      expect(await current()).toMatchObject({ version: 4, tags: [{ name: 'b' }] });
    });

    test('lets one of two such saves through', async () => {
      const { posts, current, green, blue } = await openWithTags();
      const saves = [green, blue].map((tag) => outcomeOf(posts.save({ id: 1, version: 1, tags: [tag] })));
      expect(await Promise.all(saves)).toEqual(expect.arrayContaining(['saved', { version: ['version'] }]));
      const { version, tags } = await current();
      expect([version, tags.length]).toEqual([2, 1]);
    });
  });

  test('version belongs on a version column', async () => {
    const { orders } = await open([['buyerId', 'version']]);
    await expect(orders.update(1, { note: 'a', buyerId: 1 })).rejects.toThrow(RuleConfigError);
  });

  test('changesOf() sees a change inside a JSON value', async () => {
    const { orders } = await open([['code', 'required']], { data: { type: 'simple-json', nullable: true } });
    await orders.update(1, { data: { tags: ['a'] } });
    const [order] = await orders.find();
    order.data.tags.push('b');
    expect(changesOf(order)).toEqual({ data: { old: { tags: ['a'] }, new: { tags: ['a', 'b'] } } });
    expect(changesOf(await orders.save(order))).toEqual({});
  });
});
