import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Data flows down this list, so no stage imports a later one. */
const stages = [
  'project',
  'preprocess',
  'c',
  'linker',
  'access',
  'analysis',
  'rules',
  'fixes',
  'service',
  'lsp',
  'cli',
];

const fileAccess = { regex: '^(node:)?fs(/promises)?$', message: 'Only project/ reads files.' };
const editorTypes = { regex: '^vscode', message: 'Only lsp/ and client/ speak to an editor.' };

function forbid(files, patterns) {
  return {
    files,
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

function stageOrder(stage, index) {
  const later = [...stages.slice(index + 1), 'client'];
  const patterns = [
    {
      regex: `^(\\.\\./)+(${later.join('|')})(/|$)`,
      message: `${stage}/ may not import a later stage.`,
    },
  ];
  if (stage !== 'project') patterns.push(fileAccess);
  if (stage !== 'lsp') patterns.push(editorTypes);
  return forbid([`server/src/${stage}/**/*.ts`], patterns);
}

export default tseslint.config(
  { ignores: ['dist', '.cache', '.vscode-test', '**/build'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{client,server,simcore}/src/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['**/*.test.ts', 'test/**'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
  stages.map(stageOrder),
  forbid(
    ['simcore/src/**/*.ts'],
    [
      {
        regex: '(^|/)(server|client)/|^node:|^vscode|tree-sitter',
        message: 'simcore knows no files, syntax or editor.',
      },
    ],
  ),
);
