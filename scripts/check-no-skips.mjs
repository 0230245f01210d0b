// Fails if the report that `jest --json` wrote has a test that did not run.
import { readFileSync } from 'node:fs';

const { testResults, numPassedTests } = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const skipped = testResults.flatMap((suite) => suite.assertionResults).filter(({ status }) => status !== 'passed');

for (const { status, fullName } of skipped) console.error(`${status}: ${fullName}`);
console.log(`${numPassedTests} tests passed, ${skipped.length} did not`);
process.exitCode = skipped.length > 0 || numPassedTests === 0 ? 1 : 0;
