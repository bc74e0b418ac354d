import { hasCode, TreecastError } from '../../../core/errors.js';
import { checkPartitions } from '../port-errors.js';
import type { TopicSpec } from '../port.js';
import type { Metadata } from './api.js';
import { addressOf, type Cluster } from './cluster.js';
import { codeOf, isProtocolError, protocolError, throwIfError } from './kafkajs.js';
import { findExtents } from './offsets.js';
import { reviewSettings, topicSettings } from './topic-settings.js';

const TOPIC_RESOURCE = 2;

/** Creates the topic or reviews the one that exists, and returns warnings. It looks first: creating may be forbidden. */
export async function ensureTopic(cluster: Cluster, spec: TopicSpec, replicationFactor?: number): Promise<string[]> {
  const created = await cluster.attempt({ purpose: `create the topic ${spec.name}` }, async () => {
    const metadata = await cluster.metadata(spec.name);
    const { topicErrorCode } = metadata.topicMetadata[0];
    if (topicErrorCode === codeOf('UNKNOWN_TOPIC_OR_PARTITION')) {
      return create(cluster, metadata, spec, replicationFactor ?? Math.min(3, metadata.brokers.length));
    }
    return false;
  });
  // With no topic in the task, this waits until a new topic's leaders serve it.
  const task = { purpose: `describe ${spec.name}` };
  if (created) return findExtents(cluster, spec.name, task).then(() => []);

  const partitions = await cluster.attempt(task, async () => {
    const [topic] = (await cluster.metadata(spec.name)).topicMetadata;
    throwIfError(topic.topicErrorCode);
    return topic.partitionMetadata;
  });
  checkPartitions(spec, partitions.length);
  try {
    return reviewSettings(spec, await describe(cluster, spec.name), partitions[0].replicas.length);
  } catch (error) {
    if (!hasCode(error, 'DENIED')) throw error;
    return [`The settings of topic ${spec.name} could not be checked. Grant DescribeConfigs on it.`];
  }
}

/** False if another process got there first. */
async function create(cluster: Cluster, metadata: Metadata, spec: TopicSpec, replicas: number): Promise<boolean> {
  const controller = metadata.brokers.find(({ nodeId }) => nodeId === metadata.controllerId);
  if (!controller) throw protocolError('NOT_CONTROLLER');
  const configEntries = Object.entries(topicSettings(spec, replicas)).map(([name, value]) => ({
    name,
    value: String(value),
  }));
  const topics = [{ topic: spec.name, numPartitions: spec.partitions, replicationFactor: replicas, configEntries }];
  const response = await cluster.pool.call(addressOf(controller), 'CreateTopics', { topics, timeout: 10_000 });
  const [{ errorCode, errorMessage }] = response.topicErrors;
  if (errorCode === codeOf('TOPIC_ALREADY_EXISTS')) return false;
  try {
    throwIfError(errorCode);
    return true;
  } catch (error) {
    if (isProtocolError(error) && errorMessage) error.message = errorMessage;
    if (!isProtocolError(error, 'TOPIC_AUTHORIZATION_FAILED', 'POLICY_VIOLATION')) throw error;
    throw new TreecastError(
      'DENIED',
      `Topic ${spec.name} does not exist, and Kafka at ${cluster.location} refused to create it: ` +
        `${error.message.replace(/\.$/, '')}. Have it made with ${spec.partitions} partitions and ` +
        `${configEntries.map(({ name, value }) => `${name}=${value}`).join(', ')}.`,
    );
  }
}

function describe(cluster: Cluster, name: string): Promise<Map<string, string>> {
  return cluster.attempt({ purpose: `describe the settings of ${name}` }, async () => {
    const { resources } = await cluster.askAny('DescribeConfigs', { resources: [{ type: TOPIC_RESOURCE, name }] });
    return new Map(resources[0].configEntries.map(({ configName, configValue }) => [configName, configValue]));
  });
}
