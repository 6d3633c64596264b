import type { Section } from "../../job/section.js";
import type { SourceType } from "../source-type.js";
import { securityOf, startingOffsetsOf } from "./settings.js";

export interface KafkaSource {
  readonly kind: "kafka";
  readonly brokers: readonly string[];
  /** One, or several with commas between them. */
  readonly topic: string;
  readonly groupId?: string;
  readonly intervalSeconds: number;
  readonly startingOffsets: string;
  readonly maxOffsetsPerTrigger?: number;
  readonly securityProtocol?: string;
  readonly mechanism?: string;
  readonly user?: string;
  readonly password?: string;
  readonly kerberos: boolean;
  readonly kerberosServiceName?: string;
}

function readKafka(entry: Section): KafkaSource {
  entry.need("service", '"127.0.0.1:9092"');
  const brokers = entry.texts("service")?.flatMap((text) => text.split(/[\s,]+/).filter((broker) => broker !== ""));
  if (brokers?.length === 0) entry.fail("service", 'is empty: write it like service: "127.0.0.1:9092"');
  entry.need("topic", "people");
  const topic = entry.texts("topic")?.join(",");
  if (topic !== undefined && /^[\s,]*$/.test(topic)) entry.fail("topic", "is empty: write it like topic: people");
  const offsets = (text: string) =>
    /^(earliest|latest)$/i.test(text) ? text.toLowerCase() : text.trim().startsWith("{") ? text : undefined;
  return {
    kind: "kafka",
    brokers: brokers ?? [],
    topic: topic ?? "",
    groupId: entry.text("groupId") || undefined,
    intervalSeconds: entry.duration("interval.seconds", 1000) ?? 30,
    startingOffsets: entry.parsed("startingOffsets", "earliest, latest or offsets in JSON text", offsets) ?? "latest",
    maxOffsetsPerTrigger: entry.integer("maxOffsetsPerTrigger", 1),
    securityProtocol: entry.text("securityProtocol") || undefined,
    mechanism: entry.text("mechanism") || undefined,
    user: entry.text("user"),
    password: entry.text("password"),
    kerberos: entry.boolean("kerberos") ?? false,
    kerberosServiceName: entry.text("kerberosServiceName") || undefined,
  };
}

/** It has no identity of its own, as the broker keeps a stream's place. */
export const kafka: SourceType<KafkaSource> = {
  read: readKafka,
  secrets: { brokers: "url", password: "password" },
  cells: { typing: "eachValue", hasMembers: true },
  describe: ({ brokers, topic }) => `kafka ${brokers.join(", ")}: topic ${topic}`,
  isEndless: true,
  groupOf: ({ groupId }) => groupId,
  hasOnlyTextDates: true,
  check(source) {
    securityOf(source);
    startingOffsetsOf(source);
  },
  open: async (request, source) => (await import("./open.js")).openKafka(request, source),
  rewind: async (request, source) =>
    source.startingOffsets !== "latest" && (await import("./open.js")).rewindKafka(request, source),
  packages: ["@platformatic/kafka"],
};
