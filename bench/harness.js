// What the benchmark cases share. A case is a script in cases/ that measures and calls `report`.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const ONE_THREAD = { OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1', MKL_NUM_THREADS: '1', NUMBA_NUM_THREADS: '1' };

/** The Python that has the pinned peers. */
export function peerPython() {
  return process.env.TREECAST_PYTHON ?? output(process.execPath, [join(root, 'scripts/python.js')]).trim();
}

function output(command, args, options) {
  return execFileSync(command, args, { encoding: 'utf8', maxBuffer: 2 ** 29, stdio: ['pipe', 'pipe', 2], ...options });
}

/** Runs `peers/<script>` with `input` as JSON on standard input, and returns the JSON on its last line of output. */
export function peer(script, input, { python = peerPython(), env = ONE_THREAD } = {}) {
  const options = { input: JSON.stringify(input), env: { ...process.env, ...env } };
  return JSON.parse(
    output(python, [join(root, 'bench/peers', script)], options)
      .trim()
      .split('\n')
      .at(-1),
  );
}

/** Runs `work` once: `{ seconds, result }`. Warming up is the caller's job. */
export async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { seconds: (performance.now() - start) / 1000, result };
}

/** This process's peak resident memory so far. */
export const peakMegabytes = () => process.resourceUsage().maxRSS / 1024;

/**
 * Prints one table. A row is `{ name, seconds, megabytes, accuracy, note }`, each but `name` optional; `verdict` is the
 * line under it, such as the ratio beside its target.
 */
export function report(title, rows, verdict) {
  const figure = (value, unit) => (value === undefined ? '' : `${Number(value.toPrecision(3))} ${unit}`);
  const time = (seconds) => (seconds < 1 ? figure(seconds * 1000, 'ms') : figure(seconds, 's'));
  console.log(`\n${title}`);
  for (const { name, seconds, megabytes, accuracy = '', note = '' } of rows) {
    const cells = [name.padEnd(44), time(seconds).padStart(10), figure(megabytes, 'MB').padStart(9), accuracy, note];
    console.log(`  ${cells.join('  ').trimEnd()}`);
  }
  if (verdict) console.log(`  => ${verdict}`);
}
