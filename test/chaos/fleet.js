import { spawn } from 'node:child_process';
import { join } from 'node:path';

const CLI = join(import.meta.dirname, '../../dist/services/cli/main.js');

/** The `treecast run` processes of one stream. Any that ends without being told to is a failure. */
export class Fleet {
  members = new Set();
  failure;
  #flags;
  #proxy;

  /** Each member reaches the brokers through `proxy`, as a client of its own. */
  constructor(flags, proxy) {
    this.#flags = flags;
    this.#proxy = proxy;
    process.on('exit', () => this.members.forEach(({ child }) => child.kill('SIGKILL')));
  }

  async start(role) {
    const member = { role, log: '', hasWork: false };
    const args = [CLI, 'run', role, ...this.#flags, '--brokers', String(await this.#proxy.open(member))];
    const child = (member.child = spawn(process.execPath, args, { stdio: ['ignore', 'ignore', 'pipe'] }));
    child.stderr.setEncoding('utf8').on('data', (text) => {
      member.log = (member.log + text).slice(-4000);
      const last = text.match(/"msg":"(assigned|standing by)"/g)?.at(-1);
      if (last) member.hasWork = last.includes('assigned');
    });
    member.exited = new Promise((resolve) => child.on('close', resolve)).then((code) => {
      if (this.members.delete(member))
        this.failure ??= new Error(`A ${role} exited by itself with ${code}:\n${member.log}`);
      return code;
    });
    this.members.add(member);
    return member;
  }

  /** Those of a role, the ones that have partitions first. */
  of(role) {
    return [...this.members].filter((member) => member.role === role).sort((a, b) => b.hasWork - a.hasWork);
  }

  /** Resolves to the exit code. */
  end(member, signal) {
    this.members.delete(member);
    member.child.kill(signal);
    return member.exited;
  }

  logs() {
    return [...this.members].map(({ role, log }) => `--- ${role}\n${log}`).join('\n');
  }

  async close() {
    await Promise.all([...this.members].map((member) => this.end(member, 'SIGKILL')));
  }
}
