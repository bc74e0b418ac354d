/** Byte offsets in a record batch of Kafka's format 2. Numbers are big-endian. */
export const BATCH = {
  baseOffset: 0,
  /** Counts the bytes from `leaderEpoch` on. */
  length: 8,
  leaderEpoch: 12,
  format: 16,
  /** Covers the bytes from `attributes` on. */
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
} as const;

export const FORMAT = 2;

/** Bits of a batch's attributes. */
export const ATTRIBUTE = { codec: 0x07, appendTime: 0x08, transactional: 0x10, control: 0x20 } as const;
