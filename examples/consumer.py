"""Follows a stream on Kafka, and acts on each run as a whole: here, by printing every level's sum for the period ahead.

    pip install confluent-kafka
    python examples/consumer.py --brokers localhost:9092 [--name treecast] [--once]

A commit reaches partitions one by one, so a plain consumer of the forecasts topic can see half a run. This one reads
the runs topic, whose records say at which offsets each run's forecasts lie.
"""

import argparse
import json
import sys
from contextlib import closing, suppress

from confluent_kafka import Consumer, KafkaError, KafkaException, TopicPartition

VERSION = 1


def connect(brokers):
    return Consumer({
        "bootstrap.servers": brokers,
        "group.id": "treecast-example",  # Required, but never joined: partitions are assigned directly.
        "enable.auto.commit": False,
        "isolation.level": "read_committed",
        "enable.partition.eof": True,
        "auto.offset.reset": "earliest",
        "fetch.wait.max.ms": 100,
        "topic.metadata.refresh.interval.ms": 2000,  # The topic may not exist yet.
    })


def read(consumer, topic, partition, first):
    """Yields (offset, record) for ever. At the partition's present end the record is None, as it is for a tombstone."""
    consumer.assign([TopicPartition(topic, partition, first)])
    while True:
        message = consumer.poll(1.0)
        if message is None:
            continue
        error = message.error()
        if error is None:
            record = json.loads(message.value()) if message.value() else None
            if record and record["version"] != VERSION:
                sys.exit(f"{topic} has records of version {record['version']}, and this program reads {VERSION}.")
            yield message.offset(), record
        elif error.code() == KafkaError._PARTITION_EOF:
            yield message.offset() - 1, None
        elif error.fatal() or error.code() == KafkaError.TOPIC_AUTHORIZATION_FAILED:
            raise KafkaException(error)
        else:
            print(error.str(), file=sys.stderr)


def newest_runs(consumer, name):
    """Yields the newest run there is, and then each new one, skipping those that were superseded meanwhile."""
    newest = None
    for _, record in read(consumer, f"{name}.runs", 0, 0):
        if record is None and newest:
            yield newest
        newest = record


def forecasts_of(consumer, name, run):
    """All the run's forecasts, or None if compaction has removed some since a later run."""
    forecasts = []
    for span in run["forecastOffsets"]:
        for offset, record in read(consumer, f"{name}.forecasts", span["partition"], span["first"]):
            if record and offset < span["end"]:
                forecasts.append(record)
            if offset + 1 >= span["end"]:
                break
    return forecasts if len(forecasts) == run["nodes"] else None


def show(run, forecasts):
    sums = {}
    for record in forecasts:
        sums[record["level"]] = sums.get(record["level"], 0) + record["points"][0]["forecast"]
    print(f"run {run['run']} from {run['origin']}: {len(forecasts)} nodes")
    for level in sorted(sums, key=run["levels"].index):
        print(f"  {level}: {sums[level]:.2f}")
    sys.stdout.flush()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--brokers", required=True, help="host:port, joined by commas")
    parser.add_argument("--name", default="treecast", help="the stream's name")
    parser.add_argument("--once", action="store_true", help="stop after one run")
    flags = parser.parse_args()
    with closing(connect(flags.brokers)) as runs, closing(connect(flags.brokers)) as reader:
        for run in newest_runs(runs, flags.name):
            forecasts = forecasts_of(reader, flags.name, run)
            if forecasts is None:
                print(f"Run {run['run']} is no longer whole. Waiting for the next.", file=sys.stderr)
                continue
            show(run, forecasts)
            if flags.once:
                return


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
