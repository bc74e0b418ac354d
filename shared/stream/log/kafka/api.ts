/** The Kafka requests that Treecast makes. Those that formats.ts lacks have their fields as kafkajs spells them. */

export interface Producer {
  readonly transactionalId: string;
  readonly producerId: string;
  readonly producerEpoch: number;
}

/** A member as of one generation of its group. */
export interface Generation {
  readonly groupId: string;
  readonly groupGenerationId: number;
  readonly memberId: string;
}

export type ByTopic<Partition> = { topic: string; partitions: Partition[] }[];

export interface Endpoint {
  readonly nodeId: number;
  readonly host: string;
  readonly port: number;
}

/** The brokers, and one topic. */
export interface Metadata {
  readonly brokers: Endpoint[];
  readonly clusterId: string;
  readonly controllerId: number;
  readonly errorCode: number;
  /** Differs for a topic that is made again under its name. Brokers give it from Kafka 3.1. */
  readonly topicId: string | undefined;
  /** In order. `epoch` counts the partition's leaders, and `replicas` its copies. */
  readonly partitions: { leader: number; epoch: number; replicas: number }[];
}

export interface Joined {
  readonly errorCode: number;
  readonly generationId: number;
  readonly leaderId: string;
  readonly memberId: string;
  readonly members: { memberId: string; memberMetadata: Buffer }[];
}

/** One partition's part of a fetch. */
export interface Wanted {
  readonly topic: string;
  readonly topicId: string | undefined;
  readonly partition: number;
  readonly offset: number;
  readonly leaderEpoch: number;
  /** The leader epoch of the batch before `offset`. */
  readonly lastEpoch: number | undefined;
}

/** One partition's part of a fetch response. */
export interface Fetched {
  readonly errorCode: number;
  /** Where the log parts from the one that was read before, if it does. */
  readonly divergesAt?: number | undefined;
  /** The aborted transactions that overlap `batches`, in no particular order. */
  readonly aborted: { producerId: bigint; firstOffset: number }[];
  /** Record batches as stored. The last may be cut off. */
  readonly batches: Buffer;
}

interface NewTopic {
  readonly topic: string;
  readonly numPartitions: number;
  readonly replicationFactor: number;
  readonly configEntries: { name: string; value: string }[];
}

/** `[request, response]` by name. A response that shows an error code leaves the checking to its caller. */
export interface Api {
  ApiVersions: [object, { apiVersions: { apiKey: number; minVersion: number; maxVersion: number }[] }];
  Metadata: [{ topic: string }, Metadata];
  GroupCoordinator: [{ groupId: string; coordinatorType: number }, { coordinator: Endpoint }];
  CreateTopics: [
    { topics: NewTopic[]; timeout: number },
    { topicErrors: { errorCode: number; errorMessage: string | null }[] },
  ];
  DescribeConfigs: [
    { resources: { type: number; name: string }[] },
    { resources: { configEntries: { configName: string; configValue: string }[] }[] },
  ];
  ListOffsets: [
    { topic: string; timestamp: number; partitions: { partition: number; epoch: number }[] },
    Map<number, number>,
  ];
  DeleteRecords: [
    { topics: ByTopic<{ partition: number; offset: number }>; timeout: number },
    { topics: ByTopic<{ errorCode: number }> },
  ];
  /** The answers are in the order of `wanted`. */
  Fetch: [{ wanted: Wanted[]; waitMs: number; maxBytes: number }, (Fetched | undefined)[]];
  InitProducerId: [{ transactionalId: string; timeoutMs: number; renews: Producer | undefined }, Producer];
  AddPartitionsToTxn: [
    Producer & { topics: ByTopic<number> },
    { errors: { topic: string; partitionErrors: { errorCode: number }[] }[] },
  ];
  /** The answers are in the order of `batches`. */
  Produce: [
    { transactionalId: string; timeoutMs: number; batches: { topic: string; partition: number; batch: Buffer }[] },
    ({ errorCode: number; baseOffset: number } | undefined)[],
  ];
  EndTxn: [Producer & { transactionResult: boolean }, unknown];
  JoinGroup: [
    {
      groupId: string;
      memberId: string;
      sessionTimeout: number;
      rebalanceTimeout: number;
      protocolType: 'consumer';
      groupProtocols: { name: string; metadata: Buffer }[];
    },
    Joined,
  ];
  SyncGroup: [
    {
      groupId: string;
      generationId: number;
      memberId: string;
      groupAssignment: { memberId: string; memberAssignment: Buffer }[];
    },
    { memberAssignment: Buffer },
  ];
  Heartbeat: [Generation, unknown];
  LeaveGroup: [{ groupId: string; memberId: string }, unknown];
  OffsetCommit: [Generation & { topics: ByTopic<{ partition: number; offset: number }> }, unknown];
}

export type Request<Name extends keyof Api> = Api[Name][0];
export type Response<Name extends keyof Api> = Api[Name][1];

/** Gathers `items` under their topics, as requests list them. */
export function byTopic<Item extends { readonly topic: string }, Partition>(
  items: Iterable<Item>,
  entry: (item: Item) => Partition,
): ByTopic<Partition> {
  const topics = new Map<string, Partition[]>();
  for (const item of items) {
    if (!topics.has(item.topic)) topics.set(item.topic, []);
    topics.get(item.topic)?.push(entry(item));
  }
  return Array.from(topics, ([topic, partitions]) => ({ topic, partitions }));
}
