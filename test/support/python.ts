import { execFileSync } from 'node:child_process';

/** A Python with the peers of `test/peers/requirements.txt` installed. `.ci/run` sets it up. */
export const PYTHON = process.env.TREECAST_PYTHON;

/** Tests that compare with Python peers use `describe.skipIf(!hasPython)`. */
export const hasPython = Boolean(PYTHON);

/** Runs a script with `input` as JSON on standard input, and returns the JSON that it prints, if any. */
export function python(script, input = null, args = []) {
  const output = execFileSync(PYTHON, [script, ...args], {
    input: JSON.stringify(input),
    encoding: 'utf8',
    maxBuffer: 2 ** 29,
  });
  return output.trim() ? JSON.parse(output) : undefined;
}
