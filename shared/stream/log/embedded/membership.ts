import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readlinkSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { GroupListener, Membership } from '../port.js';
import { storageError } from './store.js';

/** Rank in order of joining, session timeout, process id, where that id has meaning, and a part that is unique. */
const LEASE = /^(\d{12})_(\d+)_(\d+)_(\w+)_[\w-]+$/;
const MAX_TICK_MS = 250;

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);
const PID_SPACE = digest(hostname() + (existsSync('/proc/self/ns/pid') ? readlinkSync('/proc/self/ns/pid') : ''));

interface Group {
  readonly folder: string;
  readonly name: string;
  readonly partitions: number;
  readonly sessionTimeoutMs: number;
}

/**
 * Each member keeps touching a lease file, and works out its share from the list of live ones. Leases are outside the
 * database so that an idle stream takes no lock and flushes nothing.
 */
export class EmbeddedMembership implements Membership {
  private readonly group: Group;
  private readonly listener: GroupListener;
  private readonly leases: string;
  private readonly tickMs: number;
  private readonly timer: NodeJS.Timeout;
  private left = false;
  private lease?: string;
  private announced?: string;
  /** Silence is counted in this member's own ticks, so a change of clock or a pause of all expires no one. */
  private seen = new Map<string, { touchedMs: number; silentMs: number }>();

  constructor(group: Group, listener: GroupListener) {
    this.group = group;
    this.listener = listener;
    this.leases = join(group.folder, 'groups', digest(group.name));
    this.tickMs = Math.min(MAX_TICK_MS, group.sessionTimeoutMs / 4);
    this.timer = setInterval(() => this.tick(), this.tickMs);
    setImmediate(() => this.tick());
  }

  leave(): Promise<void> {
    clearInterval(this.timer);
    this.left = true;
    try {
      if (this.lease) rmSync(join(this.leases, this.lease), { force: true });
    } catch {
      // The lease runs out by itself.
    }
    return Promise.resolve();
  }

  private tick(): void {
    if (this.left) return;
    let members: string[];
    try {
      this.renew();
      members = this.liveMembers();
    } catch (error) {
      void this.leave();
      this.listener.onError(storageError(this.group.folder, error));
      return;
    }
    if (members.join() === this.announced) return;
    this.announced = members.join();
    const all = Array.from({ length: this.group.partitions }, (_, partition) => partition);
    this.listener.onAssigned(all.filter((partition) => members[partition % members.length] === this.lease));
  }

  /** A member whose lease was taken away joins again, last in line, so it does not unseat the standby that took over. */
  private renew(): void {
    try {
      if (this.lease) return utimesSync(join(this.leases, this.lease), new Date(), new Date());
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
    mkdirSync(this.leases, { recursive: true });
    const rank = String(parseInt(this.list().at(-1) ?? '0') + 1).padStart(12, '0');
    this.lease = [rank, this.group.sessionTimeoutMs, process.pid, PID_SPACE, randomUUID()].join('_');
    writeFileSync(join(this.leases, this.lease), '');
  }

  private list(): string[] {
    return readdirSync(this.leases)
      .filter((name) => LEASE.test(name))
      .sort();
  }

  private liveMembers(): string[] {
    const before = this.seen;
    this.seen = new Map();
    for (const lease of this.list()) {
      const touchedMs = statSync(join(this.leases, lease), { throwIfNoEntry: false })?.mtimeMs;
      if (touchedMs === undefined) continue;
      const [, timeoutMs, pid, space] = lease.split('_');
      const last = before.get(lease);
      const silentMs = last?.touchedMs === touchedMs && lease !== this.lease ? last.silentMs + this.tickMs : 0;
      if (silentMs >= +timeoutMs || (space === PID_SPACE && isDead(+pid))) {
        rmSync(join(this.leases, lease), { force: true });
      } else {
        this.seen.set(lease, { touchedMs, silentMs });
      }
    }
    return [...this.seen.keys()];
  }
}

function isDead(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
