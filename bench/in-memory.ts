import { deepStrictEqual, ok } from 'node:assert';
// Named imports throughout, since a namespace would put the loader's getters into the timed code.
import { validate as validateClass, validateSync as validateClassSync, type ValidationError } from 'class-validator';
import { validate, validateSync, type ValidationResult } from 'typeorm-rules';
import { safeParse, type SafeParseResult } from 'valibot';
import { type BenchOptions, type Contender, type Goal, race, type Suite } from './harness';
import { invalidRecord, recordsOf, type SignUpData, SPOILED, validRecord } from './records';
import { ajvSignUp, ClassValidatorSignUp, SignUp, valibotSignUp, zodSignUp } from './schemas';

const OURS = 'typeorm-rules';

/** What a contender found in one round. */
class Tally {
  readonly issues: Record<string, number> = {};
  characters = 0;

  add(attribute: unknown, message = ''): void {
    this.issues[attribute as string] = (this.issues[attribute as string] ?? 0) + 1;
    // Reading a character makes the engine really build the text.
    if (message.charCodeAt(message.length - 1) > 0) this.characters += message.length;
  }
}

interface Library<Result> {
  readonly name: string;
  /** Makes the input, untimed. */
  readonly model?: new () => object;
  check(input: object): Result;
  checkAsync?(input: object): Promise<Result>;
  read(result: Result, tally: Tally): void;
}

const ours: Library<ValidationResult> = {
  name: OURS,
  model: SignUp,
  check: (input) => validateSync(input),
  checkAsync: (input) => validate(input),
  read({ issues }, tally) {
    for (const { path, message } of issues) tally.add(path[0], message);
  },
};

const byClassValidator: Library<ValidationError[]> = {
  name: 'class-validator',
  model: ClassValidatorSignUp,
  check: (input) => validateClassSync(input),
  checkAsync: (input) => validateClass(input),
  read(errors, tally) {
    for (const { property, constraints = {} } of errors) {
      for (const message of Object.values(constraints)) tally.add(property, message);
    }
  },
};

const byZod: Library<ReturnType<typeof zodSignUp.safeParse>> = {
  name: 'Zod',
  check: (input) => zodSignUp.safeParse(input),
  read({ error }, tally) {
    if (error) for (const { path, message } of error.issues) tally.add(path[0], message);
  },
};

const byValibot: Library<SafeParseResult<typeof valibotSignUp>> = {
  name: 'Valibot',
  check: (input) => safeParse(valibotSignUp, input),
  read({ issues }, tally) {
    if (issues) for (const { path, message } of issues) tally.add(path?.[0].key, message);
  },
};

const byAjv: Library<boolean> = {
  name: 'Ajv',
  check: (input) => ajvSignUp(input),
  read(valid, tally) {
    if (!valid) for (const { instancePath, message } of ajvSignUp.errors!) tally.add(instancePath.slice(1), message);
  },
};

const LIBRARIES: readonly Library<unknown>[] = [ours, byClassValidator, byZod, byValibot, byAjv];

function contenderOf(
  library: Library<unknown>,
  records: (round: number) => SignUpData[],
  isAsync: boolean,
): Contender<Tally> {
  const { name, model } = library;
  let inputs: object[] = [];
  return {
    name,
    // New records every round, so that nothing remembered about an earlier one can help.
    setUp: (round) => (inputs = records(round).map((record) => (model ? Object.assign(new model(), record) : record))),
    async run() {
      const tally = new Tally();
      if (isAsync) for (const input of inputs) library.read(await library.checkAsync!(input), tally);
      else for (const input of inputs) library.read(library.check(input), tally);
      inputs = [];
      return tally;
    },
  };
}

interface Work {
  readonly title: string;
  readonly isValid: boolean;
  readonly isAsync?: boolean;
  /** The least rate, as a multiple of each of these contenders'. */
  readonly goals: Readonly<Record<string, number>>;
}

async function compare({ tiny }: BenchOptions, { title, isValid, isAsync = false, goals }: Work): Promise<void> {
  // Many short rounds interleave the contenders closely, and each works on freshly parsed data, as a server does.
  const count = tiny ? 100 : 2000;
  const records = (round: number) => recordsOf(isValid ? validRecord : invalidRecord, count, round * count);
  const libraries = LIBRARIES.filter((library) => !isAsync || library.checkAsync);
  await race({
    title,
    records: count,
    rounds: tiny ? 2 : 100,
    warmUp: tiny ? 1 : 20,
    clock: 'cpu',
    contenders: libraries.map((library) => contenderOf(library, records, isAsync)),
    verify({ issues, characters }, name) {
      const expected = Object.fromEntries(isValid ? [] : SPOILED.map((attribute) => [attribute, count]));
      deepStrictEqual(issues, expected, `${name} gave the wrong verdicts: ${JSON.stringify(issues)}`);
      ok(isValid || characters > SPOILED.length * count, `${name} gave no messages.`);
    },
    goals: Object.entries(goals).map(([against, minRate]): Goal => ({ of: OURS, against, minRate })),
  });
}

export const validSuite: Suite = (options) =>
  compare(options, {
    title: 'validateSync, a valid model of ten attributes',
    isValid: true,
    goals: { 'class-validator': 15, Zod: 1, Valibot: 1 },
  });

export const invalidSuite: Suite = (options) =>
  compare(options, { title: 'validateSync, three errors', isValid: false, goals: { Zod: 1, Valibot: 1 } });

export const asyncSuite: Suite = async (options) => {
  const work = { isAsync: true, goals: { 'class-validator': 10 } };
  await compare(options, { ...work, title: 'await validate, a valid model', isValid: true });
  await compare(options, { ...work, title: 'await validate, three errors', isValid: false });
};
