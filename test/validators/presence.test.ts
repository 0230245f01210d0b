import { Column, Entity, JoinColumn, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { Rule, Rules, validate } from 'typeorm-rules';
import { describeDatabases } from '../support/databases';
import { formWith } from '../support/models';
import { refusesOptions, verdicts } from './support';

describe('absent', () => {
  verdicts('absent', {}, { valid: [undefined, null, '', [], new File([], '')], absent: ['x', ' ', 0, false, {}] });
});

describe('filled', () => {
  const issuesOf = async (options, data) =>
    (await validate(formWith([[['card', 'loan', 'cash'], 'filled', options]], data))).issues;

  test.each([
    [{}, {}, 'filled.tooFew'],
    [{}, { card: ' ', loan: [], cash: null }, 'filled.tooFew'],
    [{}, { loan: 0 }, undefined],
    [{}, { card: 1, loan: 1, cash: 1 }, undefined],
    [{ min: 2 }, { card: 1 }, 'filled.tooFew'],
    [{ max: 1 }, { card: 1, cash: 1 }, 'filled.tooMany'],
    [{ min: 0, max: 1 }, {}, undefined],
    [{ isEmpty: (value) => !value }, { card: false }, 'filled.tooFew'],
  ])('%j on %j gives %s', async (options, data, code) => {
    expect((await issuesOf(options, data))[0]?.code).toBe(code);
  });

  test('reports on each attribute, and names them all', async () => {
    const message = 'Fill in at least 1 of these: Card, Loan, Cash.';
    expect(await issuesOf({}, {})).toEqual(
      ['card', 'loan', 'cash'].map((name) => ({ path: [name], code: 'filled.tooFew', message, params: { min: 1 } })),
    );
  });

  refusesOptions('filled', [
    [{ min: 2 }, /above the number of its attributes/],
    [{ max: 0 }, /minimum is above its maximum/],
  ]);
});

@Entity()
class Card {
  @PrimaryGeneratedColumn() id: any;
}

@Entity()
@Rules([[['card', 'loan'], 'filled', { max: 1 }]])
class Payment {
  @PrimaryGeneratedColumn() id: any;
  @Column('varchar', { nullable: true }) loan: any;
  @Column('varchar', { nullable: true }) kind: any;
  @Column('integer', { nullable: true }) cardId: any;

  @ManyToOne(() => Card)
  @JoinColumn({ name: 'cardId' })
  @Rule.absent({ when: { kind: 'gift' } })
  card: any;
}

describeDatabases('a relation counts by its foreign key', (database) => {
  const outcome = (write) =>
    write.then(
      () => 'saved',
      (error) => error.issues?.[0].code ?? error,
    );

  test('in a new row', async () => {
    const { manager } = await database.open([Payment, Card]);
    const card = await manager.save(Card, {});
    const rows = [
      { card },
      { cardId: card.id },
      { loan: 'a' },
      {},
      { cardId: card.id, loan: 'a' },
      { cardId: card.id, kind: 'gift' },
    ];
    const outcomes: unknown[] = [];
    for (const row of rows) outcomes.push(await outcome(manager.save(Payment, row)));
    expect(outcomes).toEqual(['saved', 'saved', 'saved', 'filled.tooFew', 'filled.tooMany', 'absent']);
  });

  test.each(['update', 'save'])('in a stored row that %s() changes in part', async (method) => {
    const { manager } = await database.open([Payment, Card]);
    const { id } = await manager.save(Payment, { card: await manager.save(Card, {}) });
    const outcomes: unknown[] = [];
    for (const values of [
      { loan: 'a' },
      { card: null },
      { cardId: null },
      { kind: 'gift' },
      { cardId: null, loan: 'a' },
      { loan: null },
    ]) {
      const write = method === 'save' ? manager.save(Payment, { id, ...values }) : manager.update(Payment, id, values);
      outcomes.push(await outcome(write));
    }
    expect(outcomes).toEqual(['filled.tooMany', 'filled.tooFew', 'filled.tooFew', 'absent', 'saved', 'filled.tooFew']);
  });
});
