import { QueryFailedError } from 'typeorm';
import { DriverError } from '../../../src/typeorm/table/driver-error';

const read = (message, fields) =>
  DriverError.of(new QueryFailedError('', [], Object.assign(new Error(message), fields)));

// No such server runs in the tests. The messages follow the templates that SQL Server and Oracle document.
test.each([
  [
    'unique',
    { number: 2627 },
    "Violation of UNIQUE KEY constraint 'C_name'. Cannot insert duplicate key in object 'dbo.member'. The duplicate key value is (a, 1).",
  ],
  [
    'unique',
    { number: 2601 },
    "Cannot insert duplicate key row in object 'dbo.member' with unique index 'C_name'. The duplicate key value is (a, 1).",
  ],
  [
    'exist',
    { number: 547 },
    'The INSERT statement conflicted with the FOREIGN KEY constraint "C_name". The conflict occurred in database "crm", table "dbo.team", column \'id\'.',
  ],
  [
    'constraint',
    { number: 547 },
    'The UPDATE statement conflicted with the CHECK constraint "C_name". The conflict occurred in database "crm", table "dbo.member".',
  ],
  ['unique', { errorNum: 1 }, 'ORA-00001: unique constraint (CRM.C_name) violated'],
  [
    'exist',
    { errorNum: 2291, code: 'ORA-02291' },
    'ORA-02291: integrity constraint (CRM.C_name) violated - parent key not found',
  ],
  ['constraint', {}, 'ORA-02290: check constraint (CRM.C_name) violated'],
])('%s is recognized, with its name, from %j', (objection, fields, message) => {
  const error = read(message, fields)!;
  expect([error.objection, error.names('C_name'), error.names('name'), error.names('C')]).toEqual([
    objection,
    true,
    false,
    false,
  ]);
  expect([error.quotes(['a', 1]), error.quotes(['a'])]).toEqual([message.includes('(a, 1)'), false]);
  expect(error.cause.message).not.toContain('C_name');
});

test('any other error is left alone', () => {
  expect(read('ORA-00942: table or view does not exist', { errorNum: 942 })).toBeUndefined();
});
