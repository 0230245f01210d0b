/* eslint-disable @typescript-eslint/no-require-imports -- a CommonJS user */
const { DataSource, EntitySchema } = require('typeorm');

/** Saves a good row and tries two bad ones. Gives the codes of each refusal, and what was stored. */
module.exports = async function job({ defineRules, enableValidation, ValidationError }) {
  const Account = new EntitySchema({
    name: 'Account',
    columns: {
      id: { type: 'int', primary: true, generated: true },
      email: { type: 'varchar' },
      born: { type: 'date' },
    },
  });
  // The date rule and the plural in a message load their libraries only now.
  defineRules(Account, [
    ['email', 'trim'],
    ['email', 'string', { min: 5 }],
    ['email', 'unique'],
    ['born', 'date', { format: 'yyyy-MM-dd' }],
  ]);
  const url = process.env.DATABASE_URL;
  const dataSource = new DataSource({
    type: 'postgres',
    url,
    entities: [Account],
    synchronize: true,
    dropSchema: true,
  });
  const accounts = (await enableValidation(dataSource).initialize()).getRepository(Account);
  const refusals = [];
  try {
    for (const [email, born] of [
      [' a@b.co ', '2000-02-29'],
      ['a@b.co', '2000-02-29'],
      ['a', '2001-02-29'],
    ]) {
      await accounts.save({ email, born }).catch((error) => {
        if (!(error instanceof ValidationError)) throw error;
        refusals.push(error.issues.map(({ code }) => code).join(' '));
      });
    }
    return { refusals, stored: (await accounts.find()).map(({ email }) => email) };
  } finally {
    await dataSource.destroy();
  }
};

module.exports.expected = { refusals: ['unique', 'string.tooShort date'], stored: ['a@b.co'] };
