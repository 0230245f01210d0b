// A Nest application whose transactions come from @nestjs-cls/transactional. It prints what became of its writes.
/* eslint-disable @typescript-eslint/no-require-imports -- a CommonJS user */
require('reflect-metadata');
const { ClsPluginTransactional, TransactionHost } = require('@nestjs-cls/transactional');
const { TransactionalAdapterTypeOrm } = require('@nestjs-cls/transactional-adapter-typeorm');
const { NestFactory } = require('@nestjs/core');
const { ClsModule } = require('nestjs-cls');
const { DataSource, EntitySchema } = require('typeorm');
const { defineRules, enableValidation, validate } = require('typeorm-rules');

const Note = new EntitySchema({
  name: 'Note',
  columns: { id: { type: 'int', primary: true, generated: true }, title: { type: 'varchar', unique: true } },
});
defineRules(Note, [['title', 'unique']]);

async function main() {
  const options = { ...JSON.parse(process.argv[2]), entities: [Note], synchronize: true, poolSize: 1 };
  const dataSource = await enableValidation(new DataSource(options)).initialize();
  const database = {
    module: class Database {},
    providers: [{ provide: DataSource, useValue: dataSource }],
    exports: [DataSource],
  };
  const adapter = new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource });
  const imports = [
    ClsModule.forRoot({ global: true, plugins: [new ClsPluginTransactional({ imports: [database], adapter })] }),
  ];
  const application = await NestFactory.createApplicationContext({ module: class Root {}, imports }, { logger: false });
  const host = application.get(TransactionHost);

  const codeOf = (error) => error.issues[0].code;
  const save = (title) => host.tx.save(Note, { title }).then(() => 'saved');
  const outcomes = await Promise.all([
    host.withTransaction(async () => [
      await save('a'),
      await save('a').catch(codeOf),
      codeOf(await validate({ title: 'a' }, { target: Note })),
      await host.withTransaction('NESTED', () => save('b').then(() => save('b'))).catch(codeOf),
    ]),
    host.withTransaction(() => save('c').then(() => save('c'))).catch(codeOf),
    save('d'),
  ]);
  const titles = (await dataSource.manager.find(Note, { order: { title: 'ASC' } })).map(({ title }) => title);
  console.log(JSON.stringify({ outcomes, titles }));
  await application.close();
  await dataSource.destroy();
}

void main();
