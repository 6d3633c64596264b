// The parts of Pulsar's binary protocol that a consumer needs.
import { protobufMessages } from "../protobuf.js";

const message = protobufMessages(`
  message Id { required uint64 ledger = 1; required uint64 entry = 2; }
  message Property { required string name = 1; required string value = 2; }
  message Schema { optional bytes definition = 3; optional int32 type = 4; }

  message Connect {
    optional string client = 1; optional bytes credentials = 3; optional int32 version = 4; optional string method = 5;
    optional string behindProxy = 6;
  }
  message Connected { optional int32 version = 2; }
  message Subscribe {
    optional string topic = 1; optional string subscription = 2; optional int32 sharing = 3; optional uint32 consumer = 4;
    optional uint32 request = 5; optional string name = 6; optional bool isDurable = 8; optional bool fromEarliest = 13;
    optional bool createsTopic = 15;
  }
  message Delivery { required uint32 consumer = 1; required Id id = 2; }
  message Ack { optional uint32 consumer = 1; optional bool isCumulative = 2; optional Id id = 3; optional uint32 request = 8; }
  message Acked { optional int32 error = 4; optional string reason = 5; optional uint32 request = 6; }
  message Flow { optional uint32 consumer = 1; optional uint32 permits = 2; }
  message Outcome { optional uint32 request = 1; optional int32 error = 2; optional string reason = 3; }
  message Close { optional uint32 consumer = 1; optional uint32 request = 2; }
  message Seek { optional uint32 consumer = 1; optional uint32 request = 2; optional uint64 publishTime = 4; }
  message Empty {}
  message CountPartitions { optional string topic = 1; optional uint32 request = 2; optional bool createsTopic = 6; }
  message Counted {
    optional uint32 partitions = 1; optional uint32 request = 2; optional int32 error = 4; optional string reason = 5;
  }
  message LookUp { optional string topic = 1; optional uint32 request = 2; optional bool isAuthoritative = 3; }
  message Found {
    optional string url = 1; optional string tlsUrl = 2; optional int32 verdict = 3; optional uint32 request = 4;
    optional bool isAuthoritative = 5; optional int32 error = 6; optional string reason = 7; optional bool isProxied = 8;
  }
  message ListTopics { optional uint32 request = 1; optional string namespace = 2; }
  message Listed { optional uint32 request = 1; repeated string topics = 2; }
  message GetSchema { optional uint32 request = 1; optional string topic = 2; optional bytes version = 3; }
  message GotSchema { optional uint32 request = 1; optional int32 error = 2; optional string reason = 3; optional Schema schema = 4; }
  message Command {
    required int32 type = 1;
    optional Connect connect = 2; optional Connected connected = 3; optional Subscribe subscribe = 4;
    optional Delivery delivery = 9; optional Ack ack = 10; optional Flow flow = 11; optional Outcome success = 13;
    optional Outcome failure = 14; optional Close close = 16; optional Empty ping = 18; optional Empty pong = 19;
    optional CountPartitions countPartitions = 21; optional Counted counted = 22; optional LookUp lookUp = 23;
    optional Found found = 24; optional Seek seek = 28; optional ListTopics listTopics = 32; optional Listed listed = 33;
    optional GetSchema getSchema = 34; optional GotSchema gotSchema = 35; optional Acked acked = 38;
  }

  message Metadata {
    required uint64 publishTime = 3; repeated Property properties = 4; optional string key = 6;
    optional int32 compression = 8; optional uint32 unpackedSize = 9; optional int32 batchSize = 11;
    optional uint64 eventTime = 12; repeated bytes encryptionKeys = 13; optional bytes schemaVersion = 16;
    optional bool isKeyBase64 = 17; optional bool isNull = 25; optional string uuid = 26; optional int32 chunks = 27;
    optional int32 chunk = 29;
  }
  message BatchItem {
    repeated Property properties = 1; optional string key = 2; required uint32 size = 3; optional bool isCompactedOut = 4;
    optional uint64 eventTime = 5; optional bool isKeyBase64 = 6; optional bool isNull = 9;
  }
`);

/** A command's type is also the number of its field. */
export const commandTypes = {
  connect: 2,
  subscribe: 4,
  ack: 10,
  flow: 11,
  close: 16,
  ping: 18,
  pong: 19,
  countPartitions: 21,
  lookUp: 23,
  seek: 28,
  listTopics: 32,
  getSchema: 34,
} as const;

export interface Id {
  readonly ledger: bigint;
  readonly entry: bigint;
}

export interface Schema {
  readonly type?: number;
  readonly definition?: Buffer;
}

/** What any of the answers to a request may hold. */
export interface Answer {
  readonly request?: number;
  readonly error?: number;
  readonly reason?: string;
  readonly version?: number;
  readonly partitions?: number;
  readonly url?: string;
  readonly tlsUrl?: string;
  readonly verdict?: number;
  readonly isAuthoritative?: boolean;
  readonly isProxied?: boolean;
  readonly topics?: readonly string[];
  readonly schema?: Schema;
}

export const answerNames = [
  "connected",
  "success",
  "failure",
  "counted",
  "found",
  "listed",
  "gotSchema",
  "acked",
] as const;

export const Command = message<
  Partial<Record<(typeof answerNames)[number], Answer>> & {
    type: number;
    delivery?: { consumer: number; id: Id };
    close?: { consumer: number };
  }
>("Command");

/** What each message has, whether it travels alone or in a batch. */
export interface Envelope {
  readonly properties: readonly { readonly name: string; readonly value: string }[];
  readonly key?: string;
  readonly isKeyBase64?: boolean;
  readonly eventTime?: bigint;
  readonly isNull?: boolean;
}

export interface Metadata extends Envelope {
  readonly publishTime: bigint;
  readonly compression?: number;
  readonly unpackedSize?: number;
  readonly batchSize?: number;
  readonly encryptionKeys: readonly Buffer[];
  readonly schemaVersion?: Buffer;
  readonly uuid?: string;
  readonly chunks?: number;
  readonly chunk?: number;
}

export const Metadata = message<Metadata>("Metadata");
export const BatchItem = message<Envelope & { size: number; isCompactedOut?: boolean }>("BatchItem");
