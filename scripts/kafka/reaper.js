/**
 * Outlives a cluster's owner, however that dies, to end the brokers and remove the folder given as its argument.
 * Each line on standard input lists the process ids now running; the end of input means that the owner is done.
 */
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});

let running = [];
for await (const line of createInterface({ input: process.stdin })) running = JSON.parse(line);
for (const pid of running) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}
// A broker may finish one more write before the signal lands.
if (running.length > 0) await setTimeout(200);
rmSync(process.argv[2], { recursive: true, force: true, maxRetries: 5 });
