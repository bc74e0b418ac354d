/** What a network can do to each step of a role's work. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

/** How long a late request waits for its writer's next transaction, which is where it can do harm. */
const LATE_MS = 4000;

const holdsCheckpoint = ({ frame }) => frame.includes('.state');
const writerOf = ({ frame }) => /\.(ingest|worker|coordinator)\.\d+/.exec(frame.toString('latin1', 0, 80))?.[0];

const STEPS = {
  fence: ({ name }) => name === 'InitProducerId',
  read: ({ name }) => name === 'Fetch',
  enlist: ({ name }) => name === 'AddPartitionsToTxn',
  write: (request) => request.name === 'Produce' && !holdsCheckpoint(request),
  checkpoint: (request) => request.name === 'Produce' && holdsCheckpoint(request),
  commit: ({ name }) => name === 'EndTxn',
};

const pass = async (request) => request.answer(await request.deliver());

function harmsOf(proxy, random, sessionMs) {
  return {
    'reset before': (request) => request.reset(),
    'reset after': (request) => request.deliver().then(request.reset),
    'late delivery': async (request) => {
      request.reset();
      const next = (name) => (other) => other.name === name && writerOf(other) === writerOf(request);
      const slipIn = async (other) => {
        const answer = await other.deliver();
        await request.deliver();
        other.answer(answer);
      };
      await proxy.intercept(next('EndTxn'), pass, LATE_MS);
      if (!(await proxy.intercept(next('Produce'), slipIn, LATE_MS))) await request.deliver();
    },
    // The connection stays open, and says no more.
    'half-open': (request) => random.below(2) && request.deliver(),
    delay: (request) => sleep(random.below(sessionMs)).then(() => pass(request)),
    partition: (request) => Promise.all([proxy.cut(request.client, 2 * sessionMs), pass(request)]),
  };
}

/** Each harm at each step of each role, by name. The proxy's clients are the fleet's members. */
export function networkFaults(proxy, roles, random, sessionMs) {
  const harms = harmsOf(proxy, random, sessionMs);
  const strike = async (role, step, harm) => {
    const matches = (request) => request.client.role === role && STEPS[step](request);
    assert.ok(await proxy.intercept(matches, harms[harm]), `No ${role} got to the step "${step}".`);
  };
  const faults = {};
  for (const role of roles) {
    for (const step of Object.keys(STEPS)) {
      for (const harm of Object.keys(harms)) {
        // A writer fences again only after trouble, so it is given some.
        faults[`${harm} at ${step} of ${role}`] = () =>
          Promise.all([strike(role, step, harm), step === 'fence' && strike(role, 'commit', 'reset after')]);
      }
    }
  }
  return faults;
}
