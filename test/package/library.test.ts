/** Programs that were written against a release must compile against this one, and run. */
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { scratch } from '../support/cli.js';
import { breaksSince } from './type-changes.js';

const ROOT = join(import.meta.dirname, '../..');
const FIXTURES = join(ROOT, 'test/fixtures');

describe('the declarations of cdea169', () => {
  const released = JSON.parse(gunzipSync(readFileSync(join(FIXTURES, 'stored/1-defaults/declarations.json.gz'))));
  const current = Object.fromEntries(
    readdirSync(join(ROOT, 'dist'), { recursive: true })
      .filter((name) => /\.d\.c?ts$/.test(name))
      .map((name) => [name, readFileSync(join(ROOT, 'dist', name), 'utf8')]),
  );

  // What is changed, in which file, from what, to what, and what the guard must say.
  const CHANGES = [
    [
      'a field changes type',
      'engine/summary',
      'leaves: number',
      'leaves: string',
      /summary.leaves was number, and is string/,
    ],
    ['a function returns void', 'toolkit/rollup', 'Promise<TableResult>', 'void', /^rollup\(\) was Promise/],
    ['an option becomes required', 'toolkit/expand', 'attributes?:', 'attributes:', /attributes is now required/],
    [
      'two arguments swap',
      'toolkit/cross-temporal',
      'nodeTags: Tags, temporalTags: Tags',
      'temporalTags: Tags, nodeTags: Tags',
      /nodeTags\) has moved/,
    ],
    [
      'a class is exported as a type only',
      'index',
      'export { TableResult,',
      'export { type TableResult,',
      /^TableResult is no longer a value/,
    ],
    ['a field goes', 'engine/summary', 'readonly repeats: number;', '', /repeats is gone/],
    [
      'a result may be missing',
      'engine/forecast',
      'readonly summary:',
      'readonly summary?:',
      /summary was ForecastSummary/,
    ],
    [
      'an argument is added',
      'hierarchy/tree-from-parents',
      'map: ChildMap',
      'map: ChildMap, root: string',
      /needs more arguments/,
    ],
    ["a user's model must do more", 'models/model', 'components?(', 'components(', /components is now required/],
  ];
  let breaks;
  beforeAll(() => {
    const changed = CHANGES.map(([, file, from, to]) => {
      const name = `shared/${file}.d.ts`;
      return { ...released, [name]: released[name].replace(from, to) };
    });
    breaks = breaksSince(released, current, ...changed);
  });

  it('hold in this release', () => expect(breaks[0]).toEqual([]));

  CHANGES.forEach(([change, , , , message], at) =>
    it(`are seen to break when ${change}`, () => expect(breaks[at + 1]).toContainEqual(expect.stringMatching(message))),
  );
});

it('the programs of cdea169 compile under strict, and their assertions hold', async () => {
  const file = scratch({ 'package.json': '{ "type": "module" }' });
  cpSync(join(FIXTURES, 'programs'), file(), { recursive: true });
  mkdirSync(file('node_modules'));
  symlinkSync(process.env.TREECAST_CHECKOUT ?? ROOT, file('node_modules/treecast'));
  symlinkSync(join(ROOT, 'node_modules/@types'), file('node_modules/@types'));
  const node = (...args) =>
    promisify(execFile)(process.execPath, args, { cwd: file() }).catch(({ stdout, stderr }) =>
      expect.fail(stdout + stderr),
    );

  const programs = readdirSync(file()).filter((name) => name.endsWith('.ts'));
  const flags = '--strict --skipLibCheck --module nodenext --target es2023 --types node'.split(' ');
  await node(join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, ...programs);
  expect(programs.length).toBeGreaterThan(1);
  for (const name of programs) await node(name.replace('.ts', '.js'));
});
