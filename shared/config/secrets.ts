import { readFileSync } from 'node:fs';
import { TreecastError } from '../core/errors.js';

/** The value of `variable`, or the text of the file that `<variable>_FILE` names. No error shows either. */
export function readSecret(variable: string, environment = process.env): string | undefined {
  const [value, path] = [environment[variable], environment[`${variable}_FILE`]];
  if (value && path) throw new TreecastError('BAD_SETTING', `Both ${variable} and ${variable}_FILE are set. Keep one.`);
  return path ? readNamedFile(`${variable}_FILE`, path).replace(/\r?\n$/, '') : value || undefined;
}

/** `source` is the setting or variable that gave the path. */
export function readNamedFile(source: string, path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    // What should be a path may be the secret itself, given by mistake.
    const shown = source.endsWith('_FILE') || path.includes('-----') ? '' : ` (${path})`;
    throw new TreecastError(
      'BAD_SETTING',
      `Cannot read the file that ${source} names${shown}: ${(error as NodeJS.ErrnoException).code}.`,
    );
  }
}
