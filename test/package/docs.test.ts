/** The manual must stay true: its examples run, its links lead somewhere, and its settings are the schema's. */
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { settingsTables } from '../../scripts/settings-doc.js';
import { CLI, scratch } from '../support/cli.js';

const ROOT = join(import.meta.dirname, '../..');
const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, 'gm'))].map((match) => match[1]);

/** Runs in a folder that has the examples and the package, as a user's would. Rejects unless the exit code is 0. */
async function runBesideExamples(files, command, ...args) {
  const file = scratch(files);
  mkdirSync(file('node_modules'));
  symlinkSync(ROOT, file('node_modules/treecast'));
  symlinkSync(join(ROOT, 'examples'), file('examples'));
  const { stdout, stderr } = await promisify(execFile)(command, args, { cwd: file(), maxBuffer: 2 ** 26 });
  expect(stdout + stderr).not.toMatch(/\bundefined\b|\bNaN\b/);
}

describe.each(pages)('%s', (page) => {
  it('links to files and headings that exist', () => {
    const anchorsOf = (text) =>
      [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
        title
          .toLowerCase()
          .replace(/[^\w\- ]/g, '')
          .replaceAll(' ', '-'),
      );
    const broken = [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(textOf(target)).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  blocksOf(page, 'js').forEach((code, at) => {
    it(`runs JavaScript example ${at + 1}`, () =>
      runBesideExamples({ 'example.mjs': code }, process.execPath, 'example.mjs'));
  });

  // Commands on the bundled data can run as they are. The others name files and brokers that only the reader has.
  blocksOf(page, 'sh')
    .filter((code) => /^(npx )?treecast .*examples\/data/m.test(code) && !/brokers|npm |docker/i.test(code))
    .forEach((code, at) => {
      const script = `set -e\ntreecast() { "${process.execPath}" "${CLI}" "$@"; }\nnpx() { "$@"; }\n${code}`;
      it(`runs shell example ${at + 1}`, () => runBesideExamples({}, 'bash', '-c', script));
    });
});

it('lists every page in the README', () => {
  expect(pages.slice(1).filter((page) => !textOf('README.md').includes(`(${page})`))).toEqual([]);
});

it('has the settings of the schema; `node scripts/settings-doc.js` rewrites them', () => {
  const bare = (text) => text.replace(/[\s\\-]/g, '');
  expect(bare(textOf('docs/settings.md'))).toContain(bare(settingsTables()));
});

it('npm start streams the example, adds up, and exits', async () => {
  const { stdout } = await promisify(execFile)(process.execPath, [join(ROOT, 'examples/demo.js')], {
    cwd: scratch()(),
  });
  const runs = [...stdout.replaceAll(',', '').matchAll(/([\d.]+) = +([\d.]+) \+ +([\d.]+) = +([\d.]+)/g)].map((match) =>
    match.slice(1).map(Number),
  );
  expect(new Set(runs.map(([total]) => total)).size).toBe(13);
  for (const [total, goods, services, industries] of runs)
    expect([goods + services, industries]).toEqual([expect.closeTo(total, 0), total]);
});
