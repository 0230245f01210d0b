import { deepStrictEqual, strictEqual } from 'node:assert';
import { createRequire } from 'node:module';
import { enableValidation, ValidationError } from 'typeorm-rules';
import job from './job.cjs';

const require = createRequire(import.meta.url);

for (const entryPoint of ['typeorm-rules', 'typeorm-rules/forms', 'typeorm-rules/locales']) {
  const imported = await import(entryPoint);
  for (const [name, value] of Object.entries(require(entryPoint))) strictEqual(imported[name], value, name);
}

// One registry: rules that were given through `require` govern a data source that was enabled through `import`.
const { defineRules } = require('typeorm-rules');
deepStrictEqual(await job({ defineRules, enableValidation, ValidationError }), job.expected);
