import { readdirSync } from 'node:fs';
import { builtinModules } from 'node:module';
import { join, posix, relative, sep } from 'node:path';
import js from '@eslint/js';
import regexp from 'eslint-plugin-regexp';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Imports point inward: each folder of src lists the others that it may use.
const PORTABLE = ['core', 'validators', 'messages'];
const LAYERS = {
  messages: [],
  locales: ['messages'],
  core: ['messages'],
  validators: ['core', 'messages'],
  node: PORTABLE,
  captcha: PORTABLE,
  browser: PORTABLE,
  decorators: PORTABLE,
  schema: PORTABLE,
  typeorm: PORTABLE,
  forms: [...PORTABLE, 'browser', 'captcha'],
  nestjs: [...PORTABLE, 'schema', 'node'],
  cli: [...PORTABLE, 'typeorm'],
};
const RUNS_IN_BROWSER = [...PORTABLE, 'browser', 'locales'];

// The layers inside a folder of src, innermost first. Each may import only those before it. The folder's loose files are
// its public face: they may import any layer, and no layer may import them.
const INNER_LAYERS = {
  core: ['util', 'rule', 'plan', 'record', 'run', 'load'],
  typeorm: [
    'table',
    'connection',
    'row',
    'lookup/sql',
    'lookup',
    'inference',
    'check',
    'write',
    'write/save',
    'write/insert',
    'write/update',
    'guard',
    'audit',
  ],
};

function rulesFor(layer, extraPatterns = []) {
  const allowed = LAYERS[layer];
  const outer = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${outer.join('|')})(/|$)`, message: `${layer} may import only: ${allowed.join(', ')}.` },
    { regex: '^(typeorm-rules(/|$)|\\.\\./?$|\\.\\./index$)', message: 'Import the module, not an entry point.' },
    ...extraPatterns,
  ];
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (RUNS_IN_BROWSER.includes(layer)) {
    const message = `${layer} runs in the browser.`;
    patterns.push({ regex: `^(typeorm|node:.*|${builtinModules.join('|')})(/|$)`, message });
    rules['no-restricted-globals'] = ['error', { name: 'process', message }, { name: 'Buffer', message }];
  }
  return rules;
}

function boundary(layer) {
  return { files: [`src/${layer}/**`], rules: rulesFor(layer) };
}

/** One setting for each directory, since how an import is spelt depends on where it stands. */
function innerBoundaries([layer, order]) {
  const entries = readdirSync(join(import.meta.dirname, 'src', layer), { recursive: true, withFileTypes: true });
  const pathOf = (entry) =>
    relative(join(import.meta.dirname, 'src', layer), join(entry.parentPath, entry.name)).replaceAll(sep, '/');
  const modules = entries.filter((entry) => entry.isFile()).map((entry) => pathOf(entry).replace(/\.ts$/, ''));
  const rankOf = (directory) => {
    // The longest name wins, so that `lookup/sql` can be a layer below `lookup`.
    const [name] = order.filter((inner) => `${directory}/`.startsWith(`${inner}/`)).sort((a, b) => b.length - a.length);
    if (directory !== '.' && !name) throw new Error(`Give src/${layer}/${directory} its place in INNER_LAYERS.`);
    return name ? order.indexOf(name) : Infinity;
  };
  return entries
    .filter((entry) => entry.isDirectory())
    .map(pathOf)
    .map((directory) => {
      const rank = rankOf(directory);
      const barred = modules
        .filter((module) => rankOf(posix.dirname(module)) > rank)
        .map((module) => posix.relative(directory, module).replace(/\/index$/, '(/index)?'));
      const regex = `^(\\./)?(${barred.join('|').replaceAll('.', '\\.')})(\\.js)?$`;
      const message = `Within ${layer}, ${order[rank]} may import only: ${order.slice(0, rank + 1).join(', ')}.`;
      return { files: [`src/${layer}/${directory}/*`], rules: rulesFor(layer, [{ regex, message }]) };
    });
}

export default defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }] } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    plugins: { regexp },
    languageOptions: { parserOptions: { project: 'tsconfig.build.json', tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      // An async function without await still turns a throw into a rejection.
      '@typescript-eslint/require-await': 'off',
      'regexp/no-super-linear-backtracking': 'error',
      'regexp/no-super-linear-move': 'error',
      'no-eval': 'error',
      'no-new-func': 'error',
    },
  },
  Object.keys(LAYERS).map(boundary),
  Object.entries(INNER_LAYERS).flatMap(innerBoundaries),
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
