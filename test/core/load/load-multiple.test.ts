import { loadMultiple, Rule } from 'typeorm-rules';

class Task {
  @Rule.string() title;
  @Rule.integer() ownerId;
  constructor(title?) {
    this.title = title;
  }
}

const create = () => new Task();
const three = () => ['a', 'b', 'c'].map((title) => new Task(title));
const titles = (tasks) => tasks.map(({ title }) => title);

describe('loadMultiple()', () => {
  it.each([
    [new URLSearchParams('Task[0][title]=x&Task[2][title]=z&Task[9][title]=ignored')],
    [{ 'Task[0][title]': 'x', 'Task[2][title]': 'z' }],
    [{ Task: { 0: { title: 'x' }, 2: { title: 'z' } } }],
    [{ Task: [{ title: 'x' }, null, { title: 'z' }] }],
    [[{ title: 'x' }, {}, { title: 'z' }]],
  ])('gives each row to the model at its index (%#)', (data) => {
    const tasks = three();
    expect(loadMultiple(tasks, data)).toBe(true);
    expect(titles(tasks)).toEqual(['x', 'b', 'z']);
  });

  it.each([[null], [{}], [{ title: 'x' }], [{ Task: { title: 'x' } }], [{ Task: [7] }]])(
    'leaves the list alone for %j',
    (data) => {
      const tasks = three();
      expect([loadMultiple(tasks, data), loadMultiple(tasks, data, { create })]).toEqual([false, false]);
      expect(titles(tasks)).toEqual(['a', 'b', 'c']);
    },
  );

  it('lets the top level win in every row', () => {
    const tasks = three().slice(0, 2);
    loadMultiple(tasks, { Task: [{ ownerId: 9 }, {}], ownerId: 1 });
    expect(tasks.map(({ ownerId }) => ownerId)).toEqual([1, 1]);
  });

  it('adds and removes rows with create', () => {
    const tasks = three();
    const kept = tasks[1];
    loadMultiple(tasks, new URLSearchParams('Task=&Task[1][title]=B&Task[999999999][title]=new'), { create });
    expect(titles(tasks)).toEqual(['B', 'new']);
    expect(tasks[0]).toBe(kept);
  });

  it('starts from an empty list, and empties one', () => {
    const tasks = [];
    loadMultiple(tasks, { Task: [{ title: 'x' }] }, { create });
    expect(titles(tasks)).toEqual(['x']);
    expect(loadMultiple(tasks, { Task: '' }, { create })).toBe(true);
    expect(tasks).toEqual([]);
  });
});
