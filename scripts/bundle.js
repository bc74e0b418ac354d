// Joins each script that runs in a browser into one file, with the parts of shared/ and of Observable Plot that it uses.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { rolldown } from 'rolldown';

const ENTRIES = {
  'dashboard.js': 'services/gateway/dashboard/main.ts',
  'lookup.js': 'shared/render/report/assets/lookup.js',
};

/** A comment with the licences of the packages that `modules` come from, which ask to travel with their code. */
function licencesOf(modules) {
  const folders = modules.flatMap((path) => /^.*node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+/.exec(path) ?? []);
  const files = [...new Set(folders)].map((folder) => join(folder, 'LICENSE')).filter(existsSync);
  const texts = new Set(files.map((file) => readFileSync(file, 'utf8').replace(/\s+/g, ' ').trim()));
  return `/*! Holds parts of Observable Plot and D3.\n${[...texts].join('\n')}\n*/\n`;
}

/** Reads the sources under `root`, and writes to `dist/browser`. */
export async function bundle(root) {
  mkdirSync(join(root, 'dist/browser'), { recursive: true });
  for (const [name, entry] of Object.entries(ENTRIES)) {
    const build = await rolldown({ input: join(root, entry), platform: 'browser' });
    const [{ code, modules }] = (await build.generate({ minify: true })).output;
    await build.close();
    const used = Object.keys(modules).filter((path) => modules[path].renderedLength > 0);
    writeFileSync(join(root, 'dist/browser', name), code + licencesOf(used));
  }
}
