import { load, validate } from 'typeorm-rules';
import { describeOnStage, type Stage } from '../browser/stage';
import { itemWith } from '../forms/item';

const UUID = '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d';

/** Submits the form as it is, and gives the issues that the page and the server find. */
async function verdictsOn(stage: Stage, model) {
  const inBrowser = (await stage.call('validate')).issues;
  const before = stage.submissions.length;
  await Promise.all([stage.page.waitForResponse('**/submit'), stage.page.evaluate('document.forms[0].submit()')]);
  const posted = new model.constructor();
  load(posted, stage.submissions[before]);
  const onServer = (await validate(posted)).issues.map(({ path, ...issue }) => ({
    name: `Item[${path[0]}]`,
    ...issue,
  }));
  const sorted = (list) => list.toSorted((left, right) => left.name.localeCompare(right.name));
  return { inBrowser: sorted(inBrowser), onServer: sorted(onServer) };
}

describeOnStage('browser and server agree', (current) => {
  it('on uuid, bytes, normalize, object, absent and filled', async () => {
    const stage = current();
    const model = itemWith([
      ['a0', 'uuid', { version: 4 }],
      ['a1', 'string', { min: 2, max: 4, unit: 'bytes' }],
      ['a2', 'normalize', { case: 'lower', spaces: 'collapse' }],
      ['a2', 'in', { range: ['a b'] }],
      ['a3', 'object'],
      ['a4', 'absent', { when: { a0: UUID } }],
      [['a5', 'a6'], 'filled', { max: 1 }],
    ]);
    const names = ['a0', 'a1', 'a2', 'a3', 'a4', 'a5', 'a6'];
    await stage.show((form) => names.map((name) => form.field(model, name).textarea()).join(''), {
      validateOnSubmit: false,
    });
    const seen = new Set<string>();
    for (const text of ['', ' ', 'a', 'é', ' A  b ', '😀😀', UUID]) {
      for (const name of names) await stage.input(name).fill(text);
      const { inBrowser, onServer } = await verdictsOn(stage, model);
      expect({ text, issues: inBrowser }).toEqual({ text, issues: onServer });
      for (const { code } of onServer) seen.add(code);
    }
    expect([...seen].sort().join(' ')).toBe(
      'absent filled.tooFew filled.tooMany in object string.tooLong string.tooShort uuid',
    );
  });

  it('on list, and on each with several rules', async () => {
    const stage = current();
    const model = itemWith([
      ['a0', 'each', { rule: [['string'], ['normalize', { case: 'lower' }], ['match', { pattern: /^[ab]$/ }]] }],
      ['a0', 'list', { min: 1, max: 2, distinct: true }],
    ]);
    await stage.show((form) => form.field(model, 'a0').checkboxList(['a', 'A', 'b', 'x']), { validateOnSubmit: false });
    const codes: string[] = [];
    for (const ticked of ['', 'A', 'aA', 'aAb', 'x']) {
      for (const box of await stage.page.getByRole('checkbox').all())
        await box.setChecked(ticked.includes((await box.getAttribute('value'))!));
      const { inBrowser, onServer } = await verdictsOn(stage, model);
      expect({ ticked, issues: inBrowser }).toEqual({ ticked, issues: onServer });
      codes.push(onServer.map(({ code }) => code).join());
    }
    expect(codes).toEqual(['list.tooFew', '', 'list.duplicate', 'list.tooMany', 'match']);
  });
});
