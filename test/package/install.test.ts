/** The package as a stranger gets it: installed outside the checkout, from a tarball and from a git URL. */
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.js';

const ROOT = join(import.meta.dirname, '../..');
const PACKAGE = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const SOURCES = [
  'package.json',
  'package-lock.json',
  'tsconfig.json',
  'LICENSE',
  'README.md',
  '.gitignore',
  'scripts',
  'services',
  'shared',
  'examples',
];
// npm's own variables would point the inner npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/i.test(name)),
);
const run = async (cwd, command, ...args) =>
  (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;

const PROGRAM = `
import { fit, forecast, TreecastError, type ForecastRecord, type Options } from 'treecast';

const options: Options = { levels: 'Domain', horizon: 2, reconcile: 'ols' };
const nodes: number = (await forecast('data.csv', options)).summary.nodes;
const rows: number = (await (await fit('data.csv', options)).predict({ horizon: 3 })).rowCount;
export const first = (record: ForecastRecord): number => record.points[0].forecast;
// @ts-expect-error The options are typed, not any.
const code = await forecast('data.csv', { horizon: [] }).catch((error: TreecastError) => error.code);
console.log(JSON.stringify([nodes, rows, code]));
`;

/** From the current build: the install from git is the one that builds. */
async function tarballOf(source) {
  cpSync(join(ROOT, 'dist'), join(source, 'dist'), { recursive: true });
  const { prepare, ...scripts } = PACKAGE.scripts;
  expect(prepare).toContain('build');
  writeFileSync(join(source, 'package.json'), JSON.stringify({ ...PACKAGE, scripts }));
  return join(source, (await run(source, 'npm', 'pack', '--silent')).trim());
}

async function gitUrlOf(source) {
  await run(source, 'git', 'init');
  await run(source, 'git', 'add', '.');
  await run(
    source,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '--no-gpg-sign',
    '-m',
    'test',
  );
  return `git+${pathToFileURL(source)}`;
}

// One project takes both in turn, so that the dependencies are fetched once.
it('forecasts, streams, and imports with its types, from a tarball and from git', { timeout: 600_000 }, async () => {
  const file = scratch();
  const app = file('app');
  const installed = join(app, 'node_modules/treecast');
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "private": true, "type": "module" }');
  writeFileSync(join(app, 'program.ts'), PROGRAM);
  cpSync(join(ROOT, 'test/fixtures/strict-program.ts'), join(app, 'strict.ts'));
  cpSync(join(ROOT, 'examples/data/us-employment.csv'), join(app, 'data.csv'));

  for (const originOf of [tarballOf, gitUrlOf]) {
    const source = file(originOf.name);
    for (const name of SOURCES) cpSync(join(ROOT, name), join(source, name), { recursive: true });
    for (const path of [installed, join(app, '.treecast')]) rmSync(path, { recursive: true, force: true });
    await run(app, 'npm', 'install', '--prefer-offline', '--no-audit', await originOf(source));
    expect(
      readdirSync(installed)
        .filter((name) => name !== 'node_modules')
        .sort(),
    ).toEqual(['LICENSE', 'README.md', 'dist', 'examples', 'package.json']);
    expect(existsSync(join(app, 'node_modules/typescript'))).toBe(false);

    const treecast = (...args) => run(app, join(app, 'node_modules/.bin/treecast'), ...args);
    const shape = ['--levels', 'Domain/Sector', '--frequency', 'month'];
    const batch = await treecast('forecast', 'data.csv', ...shape);
    await treecast('send', 'data.csv', '--close');
    await treecast('run', ...shape, '--until-idle');
    expect(batch.split('\n')).toHaveLength(14 * 12 + 2);
    expect(await treecast('latest')).toBe(batch);

    const tsc = [
      join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--strict',
      '--module',
      'nodenext',
      '--target',
      'es2022',
    ];
    await run(app, process.execPath, ...tsc, 'program.ts', 'strict.ts').catch(({ stdout }) => expect.fail(stdout));
    expect(JSON.parse(await run(app, process.execPath, 'program.js'))).toEqual([3, 9, 'BAD_SETTING']);
    expect(JSON.parse(await run(app, process.execPath, 'strict.js'))).toEqual({
      isWider: true,
      streamEqualsBatch: true,
    });
  }
});
