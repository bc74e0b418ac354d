/** What an editor makes of the built declarations. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';

const PROGRAM = join(import.meta.dirname, '../fixtures/strict-program.ts');
const TYPED = join(import.meta.dirname, '../fixtures/typed.ts');

// Options with the cursor at `|`, and some of what must be offered there.
const CASES = [
  ["model: '|'", ['auto', 'ets', 'seasonal_naive']],
  ["model: { name: '|' }", ['arima', 'prophet']],
  ["model: { name: 'ets', | }", ['trend', 'transform']],
  ["model: { name: 'sarimax', | }", ['order']],
  ["modelByLevel: { total: '|' }", ['theta']],
  ["transform: '|'", ['log', 'box_cox']],
  ["reconcile: '|'", ['mint_shrink', 'bottom_up']],
  ["metrics: ['|']", ['rmsse', 'coverage']],
  ["selectBy: '|'", ['mase']],
  ["frequency: '|'", ['month', 'week']],
];
const marked = `import { backtest } from 'treecast';\n${CASES.map(([options]) => `backtest([], { ${options} });\n`).join('')}`;
const cursors = [...marked.matchAll(/\|/g)].map(({ index }, before) => index - before);

const readFile = (path) => (path === TYPED ? marked.replaceAll('|', '') : ts.sys.readFile(path));
const editor = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  readFile,
  getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023 }),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [PROGRAM, TYPED],
  getScriptVersion: () => '1',
  getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(readFile(path) ?? ''),
});

it('finds no fault in a strict program', () => {
  const lines = readFileSync(PROGRAM, 'utf8');
  const faults = editor
    .getSemanticDiagnostics(PROGRAM)
    .map(
      ({ start, messageText }) =>
        `line ${lines.slice(0, start).split('\n').length}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
  expect(faults).toEqual([]);
});

CASES.forEach(([options, names], at) =>
  it(`completes ${options}`, () => {
    const offered = editor.getCompletionsAtPosition(TYPED, cursors[at], {}).entries.map(({ name }) => name);
    expect(offered).toEqual(expect.arrayContaining(names));
  }),
);
