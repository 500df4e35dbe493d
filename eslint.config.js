import js from '@eslint/js';
import jest from 'eslint-plugin-jest';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// A folder may import from the layers below its own, and from nothing beside or above it.
const LAYERS = [['cli'], ['agent', 'controller', 'client'], ['controller-link', 'jobtypes'], ['host'], ['workload']];

function importRule(folder, depth) {
  const barred = LAYERS.slice(0, depth + 1)
    .flat()
    .filter((other) => other !== folder);
  const message = `${folder}/ must not import from ${barred.join(', ')}: see docs/architecture.md.`;
  // \x2F is a slash, which a selector's pattern cannot hold.
  const path = `^(\\.\\.\\x2F)+(${barred.join('|')})\\x2F`;
  const patterns = [{ regex: path, message }];
  if (folder === 'workload') patterns.push({ regex: '^node:', message: 'workload/ is pure: pass I/O and time in.' });
  return {
    files: [`${folder}/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', { selector: `ImportExpression[source.value=/${path}/]`, message }],
    },
  };
}

export default defineConfig(
  { ignores: ['dist/', 'build/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error' } },
  {
    files: ['**/*.{ts,tsx}'],
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    // It runs in a browser, and knows the controller only through the REST API.
    files: ['console/**/*.{ts,tsx}'],
    languageOptions: { globals: globals.browser },
    rules: {
      '@typescript-eslint/no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^node:|/(cli|agent|controller|client|jobtypes|host)/', allowTypeImports: true }] },
      ],
    },
  },
  LAYERS.flatMap((folders, depth) => folders.map((folder) => importRule(folder, depth))),
  {
    files: ['test/**/*.{test,check}.js'],
    extends: [jest.configs['flat/recommended']],
    rules: {
      'jest/no-standalone-expect': 'off',
      'jest/expect-expect': ['error', { assertFunctionNames: ['expect', 'expect*', 'fc.assert'] }],
    },
  },
);
