"""Writes orders to Kafka with Confluent's own serializers, in Avro, Protobuf and JSON Schema.

Reads {brokers, registry, orders} as JSON. Each format's schema refers to another, and changes halfway: it gains a
field, and `n` is renamed `units`. Each topic ends with a record that names the schema 9999, which does not exist.
"""
import json
import sys
from datetime import datetime
from decimal import Decimal

from confluent_kafka import Producer
from confluent_kafka.admin import AdminClient, NewTopic
from confluent_kafka.schema_registry import Schema, SchemaReference, SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroSerializer
from confluent_kafka.schema_registry.json_schema import JSONSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.protobuf import descriptor_pb2, descriptor_pool, json_format, message_factory, text_format, timestamp_pb2

given = json.load(sys.stdin)
registry = SchemaRegistryClient({"url": given["registry"]})


def shaped(order, count):
    lines = [{"item": line["item"], count: line["n"], "price": line["price"]} for line in order["lines"]]
    return {**order, "lines": lines, **({"channel": "web"} if count == "units" else {})}


def avro(count):
    shop = {"type": "record", "name": "Shop", "namespace": "sales", "fields": [{"name": "id", "type": "string"}]}
    registry.register_schema("shop-avro", Schema(json.dumps(shop), "AVRO"))
    line = [
        {"name": "item", "type": "string"},
        {"name": count, "type": "long", **({"aliases": ["n"]} if count == "units" else {})},
        {"name": "price", "type": ["null", {"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 2}]},
    ]
    fields = [
        {"name": "id", "type": "long"},
        {"name": "kind", "type": {"type": "enum", "name": "Kind", "symbols": ["sale", "quote"]}},
        {"name": "shop", "type": "sales.Shop"},
        {"name": "at", "type": {"type": "long", "logicalType": "timestamp-micros"}},
        {"name": "lines", "type": {"type": "array", "items": {"type": "record", "name": "Line", "fields": line}}},
        *([{"name": "channel", "type": ["null", "string"], "default": None}] if count == "units" else []),
    ]
    text = json.dumps({"type": "record", "name": "Order", "namespace": "sales", "fields": fields})
    serialize = AvroSerializer(registry, Schema(text, "AVRO", [SchemaReference("sales.Shop", "shop-avro", 1)]))

    def convert(order):
        lines = [{**line, "price": Decimal(str(line["price"]))} for line in order["lines"]]
        return {**order, "id": int(order["id"]), "at": datetime.fromisoformat(order["at"]), "lines": lines}

    return lambda order, context: serialize(convert(order), context)


def protobuf(count):
    pool = descriptor_pool.DescriptorPool()
    pool.AddSerializedFile(timestamp_pb2.DESCRIPTOR.serialized_pb)
    channel = 'field { name: "channel" number: 6 type: TYPE_STRING }' if count == "units" else ""
    for text in [
        'name: "shop.proto" message_type { name: "Shop" field { name: "id" number: 1 type: TYPE_STRING } }',
        f"""name: "order.proto" dependency: ["shop.proto", "google/protobuf/timestamp.proto"]
        enum_type {{ name: "Kind" value {{ name: "sale" number: 0 }} value {{ name: "quote" number: 1 }} }}
        message_type {{ name: "Line"
          field {{ name: "item" number: 1 type: TYPE_STRING }}
          field {{ name: "{count}" number: 2 type: TYPE_INT64 }}
          field {{ name: "price" number: 3 type: TYPE_DOUBLE }} }}
        message_type {{ name: "Order"
          field {{ name: "id" number: 1 type: TYPE_INT64 }}
          field {{ name: "kind" number: 2 type: TYPE_ENUM type_name: ".sales.Kind" }}
          field {{ name: "shop" number: 3 type: TYPE_MESSAGE type_name: ".sales.Shop" }}
          field {{ name: "at" number: 4 type: TYPE_MESSAGE type_name: ".google.protobuf.Timestamp" }}
          field {{ name: "lines" number: 5 type: TYPE_MESSAGE type_name: ".sales.Line" label: LABEL_REPEATED }}
          {channel} }}""",
    ]:
        file = text_format.Parse(f'syntax: "proto3" package: "sales" {text}', descriptor_pb2.FileDescriptorProto())
        pool.AddSerializedFile(file.SerializeToString())
    message = message_factory.GetMessageClass(pool.FindMessageTypeByName("sales.Order"))
    serialize = ProtobufSerializer(message, registry)
    return lambda order, context: serialize(json_format.ParseDict(order, message()), context)


def json_schema(count):
    line = {"type": "object", "properties": {"item": {"type": "string"}, count: {"type": "integer"}}}
    schema = {"title": "Order", "type": "object", "properties": {"lines": {"type": "array", "items": line}}}
    return JSONSerializer(json.dumps({"$schema": "http://json-schema.org/draft-07/schema#", **schema}), registry)


FORMATS = {"avro": avro, "protobuf": protobuf, "json": json_schema}
cluster = {"bootstrap.servers": ",".join(given["brokers"])}
admin = AdminClient(cluster)
for created in admin.create_topics([NewTopic(topic, 1) for topic in FORMATS]).values():
    created.result()
producer = Producer({**cluster, "compression.type": "lz4"})
half = len(given["orders"]) // 2
for topic, serializer_for in FORMATS.items():
    for count, orders in [("n", given["orders"][:half]), ("units", given["orders"][half:])]:
        serialize = serializer_for(count)
        for order in orders:
            value = serialize(shaped(order, count), SerializationContext(topic, MessageField.VALUE))
            producer.produce(topic, value, key=order["shop"]["id"])
    producer.produce(topic, bytes([0, 0, 0, 39, 15, 0]))
sys.exit(producer.flush(120))
