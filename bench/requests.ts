import { deepStrictEqual, ok } from 'node:assert';
import { plainToInstance } from 'class-transformer';
import { validateSync as validateClassSync } from 'class-validator';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { enableValidation, Rule, type StandardResult, toStandardSchema } from 'typeorm-rules';
import { createDto } from 'typeorm-rules/nestjs';
import { safeParse } from 'valibot';
import { z } from 'zod';
import { type BenchOptions, type Contender, median, printGoal, race, type Suite } from './harness';
import { recordsOf, validRecord } from './records';
import { ClassValidatorSignUp, SignUp, valibotSignUp, zodSignUp } from './schemas';

// What a request costs from its parsed body to a valid object, so loading is timed as well as the rules.

const OURS = 'typeorm-rules';
const CLASS_VALIDATOR = 'class-transformer + class-validator';

// prettier-ignore
@Entity()
class Member extends SignUp {
  @PrimaryGeneratedColumn() id!: number;
  @Column('varchar') declare name: string;
  @Column('text') declare bio: string;
  @Column('varchar') declare handle: string;
  @Column('varchar') declare email: string;
  @Column('varchar') declare website: string;
  @Column('integer') declare age: number;
  @Column('integer') declare seats: number;
  @Column('float') declare rating: number;
  @Column('varchar') declare plan: string;
  @Column('boolean') declare newsletter: boolean;
}

class Team {
  @Rule.nested({ type: () => Member, many: true }) members!: Member[];
}

/** Gives the valid object, or nothing. */
type Parser = (input: object) => unknown;

function parserOf(target: new () => object): Parser {
  const { validate } = toStandardSchema(target)['~standard'];
  return (input) => {
    const result = validate(input) as StandardResult<object>;
    return result.issues ? undefined : result.value;
  };
}

function byClassValidator(input: object): unknown {
  const instance = plainToInstance(ClassValidatorSignUp, input);
  return validateClassSync(instance, { whitelist: true }).length === 0 ? instance : undefined;
}

const zodForm = zodSignUp.extend({
  age: z.coerce.number().int().min(18).max(120),
  seats: z.coerce.number().int().min(1),
  rating: z.coerce.number().min(0).max(5),
  newsletter: z.stringbool(),
});
const zodTeam = z.object({ members: z.array(zodSignUp) });

interface Outcome {
  readonly accepted: number;
  readonly last: unknown;
  readonly round: number;
}

function contendersOf(parsers: Record<string, Parser>, inputsOf: (round: number) => object[]): Contender<Outcome>[] {
  return Object.entries(parsers).map(([name, parse]) => {
    let inputs: object[] = [];
    let round = 0;
    return {
      name,
      setUp: (next) => (inputs = inputsOf((round = next))),
      run() {
        let accepted = 0;
        let last: unknown;
        for (const input of inputs) if ((last = parse(input))) accepted += 1;
        return { accepted, last, round };
      },
    };
  });
}

const sizesOf = ({ tiny }: BenchOptions) =>
  ({ records: tiny ? 100 : 2000, rounds: tiny ? 2 : 50, warmUp: tiny ? 1 : 10, clock: 'cpu' }) as const;

/** Every input was accepted, and the last one came out as the record that it was made from. */
function verifier(inputs: number, records: number, recordIn = (output: unknown) => output) {
  return ({ accepted, last, round }: Outcome, name: string) => {
    ok(accepted === inputs, `${name} refused ${inputs - accepted} valid inputs.`);
    deepStrictEqual(JSON.parse(JSON.stringify(recordIn(last))), validRecord((round + 1) * records - 1));
  };
}

/** As in an application, an enabled data source knows the entity. No rule here sends it a query. */
function withDataSource(suite: Suite): Suite {
  return async (options) => {
    const dataSource = new DataSource({ type: 'better-sqlite3', database: ':memory:', entities: [Member] });
    await enableValidation(dataSource).initialize();
    await suite(options).finally(() => dataSource.destroy());
  };
}

export const requestSuite = withDataSource(async (options) => {
  const sizes = sizesOf(options);
  const { records } = sizes;
  const parsers: Record<string, Parser> = {
    [OURS]: parserOf(Member),
    [`${OURS}, request class`]: parserOf(createDto(Member)),
    [CLASS_VALIDATOR]: byClassValidator,
    Zod: (input) => zodSignUp.safeParse(input).data,
    Valibot(input) {
      const { success, output } = safeParse(valibotSignUp, input);
      return success && output;
    },
  };
  await race({
    ...sizes,
    title: 'A JSON body of ten attributes, loaded into an entity and validated',
    contenders: contendersOf(parsers, (round) => recordsOf(validRecord, records, round * records)),
    verify: verifier(records, records),
    goals: [
      { of: OURS, against: CLASS_VALIDATOR, minRate: 8 },
      { of: OURS, against: 'Zod', maxTime: 1.5 },
    ],
  });
});

export const formSuite = withDataSource(async (options) => {
  const sizes = sizesOf(options);
  const { records } = sizes;
  const parsers: Record<string, Parser> = {
    [OURS]: parserOf(Member),
    Zod: (input) => zodForm.safeParse(Object.fromEntries(input as URLSearchParams)).data,
  };
  const post = (record: object) => new URLSearchParams(record as Record<string, string>);
  await race({
    ...sizes,
    title: 'The same as a form post, where every value is text',
    contenders: contendersOf(parsers, (round) => recordsOf(validRecord, records, round * records).map(post)),
    verify: verifier(records, records),
  });
});

async function timeOfTeams(options: BenchOptions, rows: number): Promise<number> {
  const sizes = { ...sizesOf(options), records: options.tiny ? 1000 : 2000 };
  const { records } = sizes;
  const teamsOf = (round: number) =>
    Array.from({ length: records / rows }, (_, team) => ({
      members: recordsOf(validRecord, rows, round * records + team * rows),
    }));
  const timings = await race({
    ...sizes,
    title: `A parent with ${rows.toLocaleString('en')} nested rows`,
    contenders: contendersOf({ [OURS]: parserOf(Team), Zod: (input) => zodTeam.safeParse(input).data }, teamsOf),
    verify: verifier(records / rows, records, (team) => (team as Team).members[rows - 1]),
  });
  return median(timings.get(OURS)!);
}

export const nestedSuite = withDataSource(async (options) => {
  const few = await timeOfTeams(options, 100);
  const growth = (await timeOfTeams(options, 1000)) / few;
  printGoal(`a row among 1,000 takes ${growth.toFixed(2)}× the time of one among 100`, '1.5× or less', growth <= 1.5);
});
