import { parseArgs } from 'node:util';

export const HELP = `Usage: typeorm-rules <command> -d <file> [options]

Commands:
  audit [Entity…]      Check the rows that are already stored. It never writes.
  check                Compile every entity's rules, and name each unique or exist
                       rule that no index or foreign key backs. It also points out
                       scenario names that nearly match. It needs no database.

Options:
  -d, --dataSource <file>  The TypeScript or JavaScript file that exports the data source
      --infer[=exact]      Add the rules that columns, indexes and relations imply
      --json               Print one JSON document
  -h, --help               Print this text

Options of audit:
      --scenario <name>    Check in this scenario, in place of default and update
      --skip-deleted       Leave out soft-deleted rows

Exit codes: 0 clean, 1 findings, 2 could not run
`;

const COMMON = {
  dataSource: { type: 'string', short: 'd' },
  infer: { type: 'boolean' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
} as const;

const OF_AUDIT = {
  scenario: { type: 'string' },
  'skip-deleted': { type: 'boolean' },
} as const;

export interface Request {
  readonly command: 'audit' | 'check';
  readonly file: string;
  readonly entities: readonly string[];
  readonly scenario: string | undefined;
  readonly infer: boolean | 'exact';
  readonly withDeleted: boolean;
}

function misuse(reason: string): Error {
  return new Error(`${reason} See typeorm-rules --help.`);
}

export function parseRequest(args: string[]): Request | 'help' {
  // parseArgs has no option whose value is optional.
  const isExact = args.includes('--infer=exact');
  const plain = args.map((arg) => (arg === '--infer=exact' ? '--infer' : arg));
  if (plain.some((arg) => arg.startsWith('--infer='))) throw misuse('--infer takes no value but "exact".');
  const { values, positionals } = parseArgs({
    args: plain,
    options: { ...COMMON, ...OF_AUDIT },
    allowPositionals: true,
  });
  const [command, ...entities] = positionals;
  if (values.help) return 'help';
  if (command !== 'audit' && command !== 'check') {
    throw misuse(command === undefined ? 'Give a command: audit or check.' : `There is no command "${command}".`);
  }
  const misplaced = Object.keys(OF_AUDIT).find((name) => name in values);
  if (command === 'check' && misplaced) throw misuse(`--${misplaced} is an option of audit.`);
  if (command === 'check' && entities.length > 0) throw misuse('check takes no entity names.');
  const { dataSource: file, scenario, infer = false } = values;
  if (!file) throw misuse('Give the file that exports the data source with -d.');
  return { command, file, entities, scenario, infer: isExact ? 'exact' : infer, withDeleted: !values['skip-deleted'] };
}
