"""A Kafka client that is not ours: librdkafka, through confluent-kafka.

Reads {"brokers": [...], "steps": [...]} as JSON on standard input, and prints a list with each step's result.

{"produce": TOPIC, "records": [{"value", "key"?, "partition"?, "headers"?}], "config"?: {...}} gives null.
    With "transactionalId" the records join that producer's open transaction, and "end": "commit" or "abort" ends it.
{"consume": TOPIC} gives all committed records, as {"partition", "offset", "key", "value"} in that order.
"""

import json
import sys

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaError, KafkaException, Producer, TopicPartition

TIMEOUT_S = 60


class Client:
    def __init__(self, brokers):
        self.config = {"bootstrap.servers": ",".join(brokers), "log_level": 3}
        self.producers = {}
        self.in_transaction = set()

    def producer(self, step):
        config = {**self.config, "retry.backoff.ms": 10, **step.get("config", {})}
        if "transactionalId" in step:
            config["transactional.id"] = step["transactionalId"]
        name = json.dumps(config)
        if name not in self.producers:
            self.producers[name] = Producer(config)
            # Otherwise it learns of the topic only at its next scan, a second later.
            self.producers[name].list_topics(step["produce"], TIMEOUT_S)
            if "transactionalId" in step:
                self.producers[name].init_transactions(TIMEOUT_S)
        return self.producers[name]

    def produce(self, step):
        producer, transaction = self.producer(step), step.get("transactionalId")
        if transaction and transaction not in self.in_transaction:
            producer.begin_transaction()
            self.in_transaction.add(transaction)
        errors = []
        for count, record in enumerate(step["records"], 1):
            producer.produce(step["produce"], on_delivery=lambda error, _: error and errors.append(error), **record)
            if count % 50_000 == 0:
                producer.flush(TIMEOUT_S)
        if producer.flush(TIMEOUT_S) or errors:
            raise RuntimeError(f"Records were not delivered: {errors[:1]}")
        if step.get("end"):
            {"commit": producer.commit_transaction, "abort": producer.abort_transaction}[step["end"]](TIMEOUT_S)
            self.in_transaction.remove(transaction)

    def consume(self, step):
        consumer = Consumer(
            {
                **self.config,
                "group.id": "librdkafka",
                "isolation.level": "read_committed",
                "enable.auto.commit": False,
                "enable.partition.eof": True,
                "check.crcs": True,
                "fetch.wait.max.ms": 10,
            }
        )
        topic = step["consume"]
        unfinished = set(consumer.list_topics(topic, TIMEOUT_S).topics[topic].partitions)
        consumer.assign([TopicPartition(topic, partition, OFFSET_BEGINNING) for partition in unfinished])
        records = []
        while unfinished:
            message = consumer.poll(TIMEOUT_S)
            if message is None:
                raise TimeoutError(f"The end of {topic} was not reached.")
            if not message.error():
                place = {"partition": message.partition(), "offset": message.offset()}
                records.append({**place, "key": text(message.key()), "value": text(message.value())})
            elif message.error().code() == KafkaError._PARTITION_EOF:
                unfinished.discard(message.partition())
            else:
                raise KafkaException(message.error())
        consumer.close()
        return sorted(records, key=lambda record: (record["partition"], record["offset"]))


def text(data):
    return None if data is None else data.decode()


request = json.load(sys.stdin)
client = Client(request["brokers"])
print(json.dumps([client.produce(step) if "produce" in step else client.consume(step) for step in request["steps"]]))
