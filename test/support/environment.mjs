// Jest's Node environment, except that a worker compiles each module once. Jest would compile all of TypeORM again for
// every test file, which costs more than most files' tests. Each file still runs the modules afresh, in its own context.
import vm from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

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

export default TestEnvironment;
