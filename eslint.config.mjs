import { builtinModules } from 'node:module';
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
  nestjs: [...PORTABLE, 'schema'],
  cli: [...PORTABLE, 'typeorm'],
};
const RUNS_IN_BROWSER = [...PORTABLE, 'browser', 'locales'];

function boundary([layer, allowed]) {
  const outer = Object.keys(LAYERS).filter((other) => other !== layer && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${outer.join('|')})(/|$)`, message: `${layer} may import only: ${allowed.join(', ')}.` },
    { regex: '^(typeorm-rules(/|$)|\\.\\./?$|\\.\\./index$)', message: 'Import the module, not an entry point.' },
  ];
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (RUNS_IN_BROWSER.includes(layer)) {
    const message = `${layer} runs in the browser.`;
    patterns.push({ regex: `^(typeorm|node:.*|${builtinModules.join('|')})(/|$)`, message });
    rules['no-restricted-globals'] = ['error', { name: 'process', message }, { name: 'Buffer', message }];
  }
  return { files: [`src/${layer}/**`], rules };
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
  Object.entries(LAYERS).map(boundary),
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
);
