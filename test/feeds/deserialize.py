"""Reads Avro with Confluent's own deserializer. Takes {registry, topic, records} as JSON, each record a pair in base64."""
import json
import sys
from base64 import b64decode

from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer
from confluent_kafka.serialization import MessageField, SerializationContext

given = json.load(sys.stdin)
deserialize = AvroDeserializer(SchemaRegistryClient({"url": given["registry"]}))
contexts = [SerializationContext(given["topic"], field) for field in (MessageField.KEY, MessageField.VALUE)]
pairs = [[deserialize(b64decode(part), context) for part, context in zip(record, contexts)] for record in given["records"]]
json.dump(pairs, sys.stdout, default=str)
