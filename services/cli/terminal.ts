/** What a command says beside its result. All of it goes to standard error. */

const BAR_WIDTH = 30;
const REDRAW_MS = 80;

export interface ProgressBar {
  readonly update: (done: number, total: number) => void;
  readonly clear: () => void;
}

/** Draws only on a terminal, so that logs and pipes stay clean. */
export function progressBar(label: string): ProgressBar {
  let drawnAt = -Infinity;
  const draw = (text: string): void => void (process.stderr.isTTY && process.stderr.write(`\r\x1b[K${text}`));
  return {
    update(done, total) {
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      const filled = Math.round((BAR_WIDTH * done) / total);
      draw(`${label} ${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${count(done)}/${count(total)}`);
    },
    clear: () => draw(''),
  };
}

/** Users' data may hold control characters, which a terminal would obey. */
export const harmless = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '\uFFFD');

export function say(...lines: string[]): void {
  for (const line of lines) console.error(harmless(line));
}

/** `1,234`, or with a noun `1,234 nodes`. */
export function count(amount: number, noun?: string, plural = `${noun}s`): string {
  const digits = amount.toLocaleString('en-US');
  return noun === undefined ? digits : `${digits} ${amount === 1 ? noun : plural}`;
}

/** `ets 420, naive 5`. */
export function listCounts(counts: Readonly<Record<string, number>>): string {
  return Object.entries(counts)
    .map(([name, amount]) => `${name} ${count(amount)}`)
    .join(', ');
}
