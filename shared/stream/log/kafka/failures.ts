import { messageOf, TreecastError, type ErrorCode } from '../../../core/errors.js';
import { noSuchTopic } from '../port-errors.js';
import { ChannelError } from './channel.js';
import { isProtocolError, type ProtocolError } from './kafkajs.js';

/** What a call is for, in words that finish "Kafka refused to ...". */
export interface CallPurpose {
  readonly purpose: string;
  /** If given, a topic that is unknown is NOT_FOUND; otherwise it is waited for. */
  readonly topic?: string;
  readonly partition?: number;
  readonly signal?: AbortSignal;
  /** For naming a missing right: what is done to the topic, and on whose behalf. */
  readonly operation?: string;
  readonly group?: string;
  readonly transactionalId?: string;
}

const SIZE = "Raise the topic's max.message.bytes to Kafka's default of 1048588.";
const RESTART = 'The writer must start again.';

/** Errors that retrying the same request cannot cure. One that is not listed is DENIED. */
const REFUSALS = new Map<string, [ErrorCode, string]>([
  ['UNSUPPORTED_VERSION', ['DENIED', 'Treecast needs Kafka 2.4 or later, with transactions.']],
  ['UNSUPPORTED_COMPRESSION_TYPE', ['BAD_SETTING', 'Choose another compression.']],
  ['MESSAGE_TOO_LARGE', ['LIMIT', SIZE]],
  ['RECORD_LIST_TOO_LARGE', ['LIMIT', "Raise the topic's segment.bytes."]],
  ['INVALID_RECORD', ['BAD_INPUT', 'A record of a compacted topic needs a key.']],
  ['INVALID_TIMESTAMP', ['DENIED', "Check this machine's clock against the broker's."]],
  ['INVALID_TOPIC_EXCEPTION', ['BAD_SETTING', 'Use up to 249 letters, digits, dots, dashes and underscores.']],
  [
    'INVALID_REPLICATION_FACTOR',
    ['BAD_SETTING', 'Start the brokers that are missing, or set replicationFactor to their number.'],
  ],
  ['INVALID_SESSION_TIMEOUT', ['BAD_SETTING', "Set sessionTimeout within the broker's range, by default 6s to 30min."]],
  ['INVALID_TRANSACTION_TIMEOUT', ['BAD_SETTING', "Lower transactionTimeout to the broker's limit, by default 15min."]],
  ['INCONSISTENT_GROUP_PROTOCOL', ['MISMATCH', 'Another program uses this group: stop it, or choose another name.']],
  ['INVALID_PRODUCER_EPOCH', ['FENCED', RESTART]],
  ['PRODUCER_FENCED', ['FENCED', RESTART]],
  ['DUPLICATE_SEQUENCE_NUMBER', ['UNAVAILABLE', RESTART]],
  ['OPERATION_NOT_ATTEMPTED', ['UNAVAILABLE', RESTART]],
  ['TRANSACTION_ABORTABLE', ['UNAVAILABLE', RESTART]],
  ['INVALID_PRODUCER_ID_MAPPING', ['UNAVAILABLE', RESTART]],
  ['INVALID_TXN_STATE', ['UNAVAILABLE', RESTART]],
  ['OUT_OF_ORDER_SEQUENCE_NUMBER', ['UNAVAILABLE', RESTART]],
  ['UNKNOWN_PRODUCER_ID', ['UNAVAILABLE', RESTART]],
  ['TRANSACTION_COORDINATOR_FENCED', ['UNAVAILABLE', RESTART]],
  ['BROKER_NOT_AVAILABLE', ['UNAVAILABLE', 'Try again.']],
  ['UNKNOWN', ['UNAVAILABLE', "See the broker's log."]],
  ['KAFKAJS_UNKNOWN_ERROR_CODE', ['UNAVAILABLE', "See the broker's log."]],
]);

/** Whether the same request may succeed shortly, perhaps on another broker. */
export function isTransient(error: unknown): boolean {
  return error instanceof ChannelError || (isProtocolError(error) && error.retriable);
}

/** The port's error for what kafkajs or a channel threw. Any other error is returned as it is. */
export function translate(cause: unknown, task: CallPurpose, location: string): unknown {
  if (isProtocolError(cause, 'UNKNOWN_TOPIC_OR_PARTITION') && task.topic !== undefined) {
    return noSuchTopic(location, task.topic, task.partition);
  }
  const problem = messageOf(cause).replace(/\.$/, '');
  if (isTransient(cause)) {
    return new TreecastError('UNAVAILABLE', `Kafka at ${location} could not ${task.purpose}: ${problem}.`, { cause });
  }
  if (!isProtocolError(cause)) return cause;
  const [code, remedy] = REFUSALS.get(cause.type) ?? ['DENIED', remedyForDenial(cause, task)];
  return new TreecastError(code, `Kafka at ${location} refused to ${task.purpose}: ${problem}. ${remedy}`, { cause });
}

function remedyForDenial({ type, topic }: ProtocolError, task: CallPurpose): string {
  const missing = new Map([
    ['TOPIC_AUTHORIZATION_FAILED', `${task.operation ?? 'Describe'} on the topic ${topic ?? task.topic}`],
    ['GROUP_AUTHORIZATION_FAILED', `Read on the group ${task.group}`],
    ['TRANSACTIONAL_ID_AUTHORIZATION_FAILED', `Write on the transactional id ${task.transactionalId}`],
    ['CLUSTER_AUTHORIZATION_FAILED', 'IdempotentWrite on the cluster'],
  ]).get(type);
  return missing ? `Grant ${missing}; docs/kafka.md lists all the ACLs.` : `Its code is ${type}.`;
}
