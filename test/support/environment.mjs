// Jest's Node environment, except that a worker compiles each module once. Jest would compile all of TypeORM again for
// every test file, which costs more than most files' tests. Each file still runs the modules afresh, in its own context.
import asyncHooks from 'node:async_hooks';
import v8 from 'node:v8';
import vm from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

// Each file's context begins with cold code and ends within seconds, so most of what V8 optimizes never pays back.
if (Number.parseInt(process.versions.node) === 20) v8.setFlagsFromString('--interrupt-budget=1000000');
v8.setFlagsFromString('--no-flush-bytecode');
v8.setFlagsFromString('--heap-growing-percent=200');

// Reading a global in Jest's context goes through a proxy, so each module reads the common ones once.
const GLOBALS = 'Array, Boolean, JSON, Map, Math, Number, Object, Promise, Reflect, Set, String, Symbol, WeakMap';

const { compileFunction } = vm;
const compiled = new Map();

// A function belongs to one context, but a script that gives a function can run in any number of them.
vm.compileFunction = (code, parameters, options) => {
  if (!options?.parsingContext || !options.filename) return compileFunction(code, parameters, options);
  const { filename, parsingContext } = options;
  let entry = compiled.get(filename);
  if (entry?.code !== code) {
    const module = `function (${parameters.join(', ')}) {\n${code.replace(/^#!/, '//')}\n}`;
    const source = `((${GLOBALS}) => ${module})(${GLOBALS})`;
    entry = { code, script: new vm.Script(source, { filename, lineOffset: -1 }) };
    compiled.set(filename, entry);
  }
  return entry.script.runInContext(parsingContext);
};

// Before Node 24, every promise pays for every AsyncLocalStorage that was ever used, and each test file makes its own.
const storages = [];
class ListedStorage extends asyncHooks.AsyncLocalStorage {
  constructor(...parameters) {
    super(...parameters);
    storages.push(this);
  }
}
Object.defineProperty(asyncHooks, 'AsyncLocalStorage', { value: ListedStorage });

export default class extends TestEnvironment {
  async teardown() {
    await super.teardown();
    for (const storage of storages.splice(0)) storage.disable();
  }
}
