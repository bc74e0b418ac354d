import { watch, writeFileSync, type FSWatcher } from 'node:fs';
import { join } from 'node:path';

/** How soon a reader looks again unasked, for file systems that report no changes. */
const RECHECK_MS = 500;

/** Wakes waiting readers, in every process, after a commit. It only saves time: a lost notice costs RECHECK_MS. */
export class CommitNotifier {
  private readonly folder: string;
  private readonly waiting = new Set<() => void>();
  private watcher?: FSWatcher;

  constructor(folder: string) {
    this.folder = folder;
  }

  notify(): void {
    this.wake();
    try {
      writeFileSync(join(this.folder, 'bell'), '');
    } catch {
      // The commit stands, and other processes find it when they look again.
    }
  }

  /** Wakes this process's readers only. */
  wake(): void {
    for (const resume of this.waiting) resume();
  }

  /** Resolves at the next notice, and within `waitMs` at the latest. */
  wait(waitMs: number): Promise<void> {
    return new Promise((resolve) => {
      const resume = (): void => {
        clearTimeout(timer);
        this.waiting.delete(resume);
        resolve();
      };
      const timer = setTimeout(resume, Math.min(waitMs, RECHECK_MS));
      this.waiting.add(resume);
    });
  }

  /** Starts to hear other processes. */
  listen(): void {
    try {
      this.watcher ??= watch(this.folder, { persistent: false }, (_, file) => {
        if (file === 'bell') this.wake();
      }).on('error', () => this.watcher?.close());
    } catch {
      // The system is out of watches, or has none for this file system.
    }
  }

  close(): void {
    this.watcher?.close();
    this.wake();
  }
}
