import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describeDatabases } from '../support/databases';

// In a process of its own, since Jest cannot load Nest 12, which is ESM only.
describeDatabases('@nestjs-cls/transactional', (database) => {
  test('keeps each transaction apart, with its refusals and its validations', async () => {
    const program = join(__dirname, '../support/cls-application.cjs');
    const { stdout } = await promisify(execFile)(process.execPath, [program, JSON.stringify(database.connection)]);
    expect(JSON.parse(stdout)).toEqual({
      outcomes: [['saved', 'unique', 'unique', 'unique'], 'unique', 'saved'],
      titles: ['a', 'd'],
    });
  });
});
