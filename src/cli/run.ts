import '../typeorm';
import { HELP, parseRequest } from './arguments';
import { runAudit } from './audit-command';
import { runCheck } from './check-command';
import { causeOf } from './cause';
import { Output } from './output';

const EXIT = { clean: 0, findings: 1, failed: 2 };

async function execute(args: string[], output: Output): Promise<number> {
  const request = parseRequest(args);
  if (request === 'help') {
    await output.write(HELP);
    return EXIT.clean;
  }
  const isClean = await (request.command === 'audit' ? runAudit : runCheck)(request, output);
  return isClean ? EXIT.clean : EXIT.findings;
}

/** Rejects on what would otherwise end the process with a code that means something else. */
function mishap(): Promise<never> {
  return new Promise((_, reject) => {
    process.on('uncaughtException', reject);
    process.once('beforeExit', () => reject(new Error('A promise of the data source or of a rule never settled.')));
  });
}

/** Runs the command line, and ends the process, which the application's timers and pools might keep alive. */
export async function run(args: string[]): Promise<never> {
  const output = new Output(args.includes('--json'));
  const code = await Promise.race([mishap(), execute(args, output)]).catch(async (error: unknown) => {
    await output.fail(causeOf(error));
    return EXIT.failed;
  });
  await output.flush();
  process.exit(code);
}
