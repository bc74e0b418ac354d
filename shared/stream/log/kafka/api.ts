/** The Kafka requests that Treecast makes, as kafkajs spells their fields. 64-bit numbers come back as text. */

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

export interface Metadata {
  readonly brokers: Endpoint[];
  readonly controllerId: number;
  readonly topicMetadata: {
    topicErrorCode: number;
    partitionMetadata: { partitionId: number; leader: number; replicas: number[] }[];
  }[];
}

export interface Joined {
  readonly errorCode: number;
  readonly generationId: number;
  readonly leaderId: string;
  readonly memberId: string;
  readonly members: { memberId: string; memberMetadata: Buffer }[];
}

/** One partition's part of a fetch response. */
export interface Fetched {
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
  Metadata: [{ topics: string[]; allowAutoTopicCreation: false }, Metadata];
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
    { isolationLevel: number; topics: ByTopic<{ partition: number; timestamp: number }> },
    { responses: ByTopic<{ partition: number; offset: string }> },
  ];
  DeleteRecords: [
    { topics: ByTopic<{ partition: number; offset: number }>; timeout: number },
    { topics: ByTopic<{ errorCode: number }> },
  ];
  Fetch: [
    {
      maxWaitTime: number;
      minBytes: number;
      maxBytes: number;
      topics: ByTopic<{ partition: number; fetchOffset: number; maxBytes: number }>;
    },
    Fetched,
  ];
  InitProducerId: [{ transactionalId: string; transactionTimeout: number }, Omit<Producer, 'transactionalId'>];
  AddPartitionsToTxn: [
    Producer & { topics: ByTopic<number> },
    { errors: { partitionErrors: { errorCode: number }[] }[] },
  ];
  Produce: [
    { transactionalId: string; timeout: number; topics: ByTopic<{ partition: number; batch: Buffer }> },
    { topics: { topicName: string; partitions: { partition: number; errorCode: number; baseOffset: string }[] }[] },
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
