// Compiles services/ and shared/ into dist/, copies the other files beside them, and bundles the browser's scripts.
// Types are checked by `npm run typecheck`, not here, so that a rebuild takes a moment.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { bundle } from './bundle.js';

const root = join(import.meta.dirname, '..');
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

// A package must not carry what is left of deleted sources.
if (process.argv.includes('--clean')) rmSync(join(root, 'dist'), { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '--noCheck'], { cwd: root, stdio: 'inherit' });
for (const folder of ['services', 'shared']) {
  cpSync(join(root, folder), join(root, 'dist', folder), { recursive: true, filter: (path) => !path.endsWith('.ts') });
}
await bundle(root);
chmodSync(join(root, 'dist/services/cli/main.js'), 0o755);
