import { HOST } from './ports.js';

/** The settings of `node`, a combined broker and controller among `nodes`, sized for one small machine. */
export function brokerProperties(node, nodes) {
  const listeners = Object.entries(node.ports).map(([name, port]) => `${name}://${HOST}:${port}`);
  const copies = Math.min(3, nodes.length);
  return {
    'process.roles': 'broker,controller',
    'node.id': node.id,
    'log.dirs': node.data,
    'controller.quorum.voters': nodes.map(({ id, ports }) => `${id}@${HOST}:${ports.CONTROLLER}`).join(),
    'controller.listener.names': 'CONTROLLER',
    listeners: listeners.join(),
    'advertised.listeners': listeners.filter((listener) => !listener.startsWith('CONTROLLER')).join(),
    'listener.security.protocol.map': 'CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL',
    'auto.create.topics.enable': false,
    'offsets.topic.num.partitions': copies,
    'offsets.topic.replication.factor': copies,
    'transaction.state.log.num.partitions': copies,
    'transaction.state.log.replication.factor': copies,
    'transaction.state.log.min.isr': copies === 3 ? 2 : 1,
    'group.initial.rebalance.delay.ms': 0,
    'group.min.session.timeout.ms': 500,
    // A killed broker's partitions move, and it may register again, only once its session has run out.
    'broker.heartbeat.interval.ms': 500,
    'broker.session.timeout.ms': 4000,
    'num.network.threads': 2,
    'num.io.threads': 4,
    'background.threads': 2,
    'socket.send.buffer.bytes': -1,
    'socket.receive.buffer.bytes': -1,
    'log.cleaner.dedupe.buffer.size': 32 << 20,
    'log.cleaner.backoff.ms': 1000,
  };
}

/** Warnings, and the line that says the broker has started. */
export const LOG4J_PROPERTIES = {
  'appender.out.type': 'Console',
  'appender.out.name': 'out',
  'appender.out.layout.type': 'PatternLayout',
  'appender.out.layout.pattern': '%d %p %m%n',
  'rootLogger.level': 'WARN',
  'rootLogger.appenderRef.out.ref': 'out',
  'logger.server.name': 'kafka.server.KafkaRaftServer',
  'logger.server.level': 'INFO',
};

export function formatProperties(properties) {
  return Object.entries(properties)
    .map(([name, value]) => `${name}=${String(value).replaceAll('\\', '\\\\')}\n`)
    .join('');
}
