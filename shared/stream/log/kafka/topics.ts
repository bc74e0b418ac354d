import { hasCode, TreecastError } from '../../../core/errors.js';
import { checkPartitions } from '../port-errors.js';
import type { TopicSpec } from '../port.js';
import type { Metadata } from './api.js';
import { addressOf, type Cluster } from './cluster.js';
import { codeOf, protocolError, throwIfError, type ProtocolError } from './kafkajs.js';
import { findExtents } from './offsets.js';
import { reviewSettings, settingsToDrop, topicSettings, type TopicSettings } from './topic-settings.js';

const TOPIC_RESOURCE = 2;
/** Asked for even if fewer brokers are up: Kafka gives copies to a broker that it knows, and is only down. */
const USUAL_REPLICAS = 3;

/** Creates the topic or reviews the one that exists, and returns warnings. It looks first: creating may be forbidden. */
export async function ensureTopic(cluster: Cluster, spec: TopicSpec, replicationFactor?: number): Promise<string[]> {
  const { name } = spec;
  const dropped = await cluster.attempt({ purpose: `create the topic ${name}` }, async () => {
    const metadata = await cluster.metadata(name);
    const isMissing = metadata.errorCode === codeOf('UNKNOWN_TOPIC_OR_PARTITION');
    return isMissing ? create(cluster, metadata, spec, replicationFactor) : undefined;
  });
  // With no topic in the task, this waits until a new topic's leaders serve it.
  const task = { purpose: `describe ${name}` };
  if (dropped) await findExtents(cluster, name, task);
  const { partitions, brokers } = await cluster.attempt(task, async () => {
    const metadata = await cluster.metadata(name);
    throwIfError(metadata.errorCode, name);
    return metadata;
  });
  checkPartitions(spec, partitions.length);

  const [{ replicas }] = partitions;
  const warnings: string[] = [];
  if (replicationFactor === undefined && replicas < Math.min(brokers.length, USUAL_REPLICAS)) {
    warnings.push(
      `Topic ${name} has a replication factor of ${replicas}, on a cluster that could keep more copies. ` +
        'Raise it, or set replicationFactor to say that it is meant.',
    );
  }
  if (dropped?.length === 0) return warnings;
  if (dropped) {
    warnings.push(`Kafka refused to set ${dropped.join(', ')} on topic ${name}, so the cluster's own apply.`);
  }
  try {
    return [...warnings, ...reviewSettings(spec, await describe(cluster, name), replicas)];
  } catch (error) {
    if (!hasCode(error, 'DENIED')) throw error;
    return [...warnings, `The settings of topic ${name} could not be checked. Grant DescribeConfigs on it.`];
  }
}

/** Returns the settings that had to be left out, or undefined if another process got there first. */
async function create(
  cluster: Cluster,
  { brokers, controllerId }: Metadata,
  spec: TopicSpec,
  replicationFactor: number | undefined,
): Promise<string[] | undefined> {
  const controller = brokers.find(({ nodeId }) => nodeId === controllerId);
  if (!controller) throw protocolError('NOT_CONTROLLER');
  const dropped: string[] = [];
  let replicas: number | undefined = replicationFactor ?? USUAL_REPLICAS;
  for (;;) {
    const wanted = topicSettings(spec, replicas);
    const settings = Object.fromEntries(Object.entries(wanted).filter(([name]) => !dropped.includes(name)));
    const refusal = await requestTopic(cluster, addressOf(controller), spec, replicas, settings);
    if (!refusal) return dropped;
    const { type, message } = refusal;
    if (type === 'TOPIC_ALREADY_EXISTS') return undefined;
    if (type === 'INVALID_REPLICATION_FACTOR' && replicas !== undefined && replicationFactor === undefined) {
      replicas = undefined;
      continue;
    }
    const isAboutSettings = type === 'INVALID_CONFIG' || type === 'POLICY_VIOLATION';
    if (!isAboutSettings && type !== 'TOPIC_AUTHORIZATION_FAILED') throw refusal;
    const refused = isAboutSettings ? settingsToDrop(settings, message) : [];
    dropped.push(...refused);
    if (refused.length > 0) continue;
    const listed = Object.entries(wanted).map((setting) => setting.join('='));
    throw new TreecastError(
      'DENIED',
      `Topic ${spec.name} does not exist, and Kafka at ${cluster.location} refused to create it: ` +
        `${message.replace(/\.$/, '')}. ${isAboutSettings ? 'Have' : 'Grant Create on it, or have'} it made with ` +
        `${spec.partitions} partitions and ${listed.join(', ')}.`,
    );
  }
}

/** Resolves to the refusal, if any. Without `replicas`, the topic gets the cluster's default. */
async function requestTopic(
  cluster: Cluster,
  address: string,
  { name: topic, partitions }: TopicSpec,
  replicas: number | undefined,
  settings: TopicSettings,
): Promise<ProtocolError | undefined> {
  const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));
  const topics = [{ topic, numPartitions: partitions, replicationFactor: replicas ?? -1, configEntries }];
  const response = await cluster.pool.call(address, 'CreateTopics', { topics, timeout: 10_000 });
  const [{ errorCode, errorMessage }] = response.topicErrors;
  return errorCode === 0 ? undefined : protocolError(errorCode, errorMessage ? { message: errorMessage } : {});
}

function describe(cluster: Cluster, name: string): Promise<Map<string, string>> {
  return cluster.attempt({ purpose: `describe the settings of ${name}` }, async () => {
    const { resources } = await cluster.askAny('DescribeConfigs', { resources: [{ type: TOPIC_RESOURCE, name }] });
    return new Map(resources[0].configEntries.map(({ configName, configValue }) => [configName, configValue]));
  });
}
