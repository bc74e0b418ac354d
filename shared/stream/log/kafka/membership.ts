import { setMaxListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { hasCode } from '../../../core/errors.js';
import type { GroupListener, Membership } from '../port.js';
import type { Generation, Joined, Request } from './api.js';
import { assignPartitions } from './assignment.js';
import type { Cluster } from './cluster.js';
import { codeOf, isProtocolError, MemberAssignment, MemberMetadata, throwIfError } from './kafkajs.js';
import type { OffsetMirror } from './offset-mirror.js';

/** Members learn of a rebalance from a heartbeat, so this bounds how long one takes. */
const MAX_HEARTBEAT_MS = 1000;
const PARTITION_CHECK_MS = 10_000;
const LEAVE_TIMEOUT_MS = 2000;
const REJOIN = ['REBALANCE_IN_PROGRESS', 'ILLEGAL_GENERATION', 'UNKNOWN_MEMBER_ID'];

export interface Group {
  readonly id: string;
  readonly topic: string;
  readonly sessionTimeoutMs: number;
}

/** A member of a consumer group that fetches nothing: it joins, keeps up its heartbeat and reports its share. */
export class KafkaMembership implements Membership {
  private readonly cluster: Cluster;
  private readonly mirror: OffsetMirror;
  private readonly group: Group;
  private readonly listener: GroupListener;
  private readonly leaving = new AbortController();
  private readonly running: Promise<void>;
  private coordinator?: string;
  private memberId = '';
  /** Undefined until this member has joined, and whenever it must join again. */
  private generation?: Generation;
  /** For the group's leader: how many partitions it shared out, and when that number was last checked. */
  private shared?: { count: number; checkedMs: number };
  private owned: number[] = [];
  private mustAnnounce = false;

  constructor(cluster: Cluster, mirror: OffsetMirror, group: Group, listener: GroupListener) {
    this.cluster = cluster;
    this.mirror = mirror;
    this.group = group;
    this.listener = listener;
    setMaxListeners(0, this.leaving.signal);
    this.running = this.run();
  }

  async leave(): Promise<void> {
    if (this.leaving.signal.aborted) return;
    this.leaving.abort();
    const waited = new AbortController();
    // Both are courtesies, so neither may hold up a shutdown for long.
    const patience = setTimeout(LEAVE_TIMEOUT_MS, undefined, waited).catch(() => {});
    await Promise.race([this.mirror.flush(), patience]);
    await Promise.race([this.running.then(() => this.sayGoodbye()), patience]);
    waited.abort();
  }

  private async sayGoodbye(): Promise<void> {
    const { coordinator, memberId, group } = this;
    if (this.mirror.generations.get(group.id)?.memberId === memberId) this.mirror.generations.delete(group.id);
    if (!coordinator || !memberId) return;
    const options = { timeoutMs: LEAVE_TIMEOUT_MS };
    await Promise.allSettled([
      this.cluster.pool.call(coordinator, 'LeaveGroup', { groupId: group.id, memberId }, options),
    ]);
  }

  private async run(): Promise<void> {
    const { signal } = this.leaving;
    const { id, topic } = this.group;
    const task = { purpose: `keep this process in the group ${id}`, topic, group: id };
    const heartbeatMs = Math.min(MAX_HEARTBEAT_MS, this.group.sessionTimeoutMs / 5);
    while (!signal.aborted) {
      let failure: Error | undefined;
      await this.cluster.attempt(task, () => this.step()).catch((error: Error) => (failure = error));
      if (signal.aborted) return;
      if (failure) {
        this.mustAnnounce = true;
        this.listener.onError(failure);
        if (!hasCode(failure, 'UNAVAILABLE')) return;
      } else if (this.mustAnnounce) {
        this.mustAnnounce = false;
        this.listener.onAssigned(this.owned);
      }
      if (failure || this.generation) await setTimeout(heartbeatMs, undefined, { signal }).catch(() => {});
    }
  }

  private async step(): Promise<void> {
    this.coordinator = await this.cluster.coordinator('group', this.group.id, this.leaving.signal);
    try {
      if (this.generation) await this.heartbeat(this.coordinator, this.generation);
      else await this.join(this.coordinator);
    } catch (error) {
      if (!isProtocolError(error, ...REJOIN)) throw error;
      this.generation = undefined;
      if (error.type !== 'UNKNOWN_MEMBER_ID') return;
      // This member was given up for dead, and others have its partitions.
      this.memberId = '';
      this.owned = [];
      this.mustAnnounce = true;
    }
  }

  private async heartbeat(coordinator: string, generation: Generation): Promise<void> {
    // A connection that has fallen silent is given up while there is still time to be heard on another.
    const timeoutMs = Math.min(Math.max(this.group.sessionTimeoutMs / 3, MAX_HEARTBEAT_MS), 10_000);
    await this.cluster.pool.call(coordinator, 'Heartbeat', generation, { timeoutMs, signal: this.leaving.signal });
    if (!this.shared || performance.now() - this.shared.checkedMs < PARTITION_CHECK_MS) return;
    this.shared.checkedMs = performance.now();
    // An input topic may gain partitions, and only the leader's joining again makes the group share them out.
    if ((await this.cluster.countPartitions(this.group.topic)) !== this.shared.count) this.generation = undefined;
  }

  private async join(coordinator: string): Promise<void> {
    const { id: groupId, topic, sessionTimeoutMs } = this.group;
    // The coordinator answers when all members have joined, or the silent ones have run out of time.
    const options = { timeoutMs: sessionTimeoutMs + 10_000, signal: this.leaving.signal };
    const userData = Buffer.from(this.owned.join());
    const fields: Request<'JoinGroup'> = {
      groupId,
      memberId: this.memberId,
      sessionTimeout: sessionTimeoutMs,
      rebalanceTimeout: sessionTimeoutMs,
      protocolType: 'consumer',
      groupProtocols: [
        { name: 'treecast', metadata: MemberMetadata.encode({ version: 0, topics: [topic], userData }) },
      ],
    };
    const joined = await this.cluster.pool.call(coordinator, 'JoinGroup', fields, options);
    const isNamed = joined.errorCode === codeOf('MEMBER_ID_REQUIRED');
    if (!isNamed) throwIfError(joined.errorCode);
    const { generationId, memberId } = joined;
    this.memberId = memberId;
    if (isNamed) return;

    this.shared = undefined;
    const groupAssignment = joined.leaderId === memberId ? await this.share(joined) : [];
    const sync = { groupId, generationId, memberId, groupAssignment };
    const { memberAssignment } = await this.cluster.pool.call(coordinator, 'SyncGroup', sync, options);
    this.owned = Object.values(MemberAssignment.decode(memberAssignment)?.assignment ?? {}).flat();
    this.generation = { groupId, groupGenerationId: generationId, memberId };
    this.mirror.generations.set(groupId, this.generation);
    this.mustAnnounce = true;
  }

  private async share({ members }: Joined): Promise<Request<'SyncGroup'>['groupAssignment']> {
    const count = await this.cluster.countPartitions(this.group.topic);
    this.shared = { count, checkedMs: performance.now() };
    const owned = members.map(
      ({ memberMetadata }) =>
        MemberMetadata.decode(memberMetadata)?.userData.toString().match(/\d+/g)?.map(Number) ?? [],
    );
    return assignPartitions(count, owned).map((partitions, member) => ({
      memberId: members[member].memberId,
      memberAssignment: MemberAssignment.encode({
        version: 0,
        assignment: Object.fromEntries([[this.group.topic, partitions]]),
        userData: Buffer.alloc(0),
      }),
    }));
  }
}
