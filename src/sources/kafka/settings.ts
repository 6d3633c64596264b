import type { ConnectionOptions } from "@platformatic/kafka" with { "resolution-mode": "import" };
import { JobError } from "../../base/errors.js";
import { jsonMembers } from "../../base/json.js";
import { kerberosLogin } from "./kerberos.js";
import type { KafkaSource } from "./source.js";

export const earliest = -2;
export const latest = -1;

const protocols = ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"];
const mechanisms = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "GSSAPI"] as const;

export function securityOf(source: KafkaSource): Pick<ConnectionOptions, "tls" | "tlsServerName" | "sasl"> {
  const { user: username, password } = source;
  const wanted = source.mechanism?.toUpperCase() ?? (source.kerberos ? "GSSAPI" : "PLAIN");
  const logsIn = username !== undefined || source.kerberos;
  const protocol = source.securityProtocol?.toUpperCase() ?? (logsIn ? "SASL_PLAINTEXT" : "PLAINTEXT");
  if (!protocols.includes(protocol)) throw new JobError(`securityProtocol must be one of ${protocols.join(", ")}`);
  const tls = protocol.endsWith("SSL") ? { tls: {}, tlsServerName: true } : {};
  if (!protocol.startsWith("SASL")) return tls;
  const mechanism = mechanisms.find((known) => known === wanted);
  if (mechanism === undefined) throw new JobError(`mechanism must be one of ${mechanisms.join(", ")}`);
  if (mechanism === "GSSAPI") return { ...tls, sasl: kerberosLogin(source.kerberosServiceName ?? "kafka") };
  if (username === undefined || password === undefined)
    throw new JobError(`${protocol} needs \`user\` and \`password\``);
  return { ...tls, sasl: { mechanism, username, password } };
}

/** A source for each of the entry's topics. */
export function eachTopic(source: KafkaSource): KafkaSource[] {
  return [...new Set(source.topic.match(/[^\s,]+/g))].map((topic) => ({ ...source, topic }));
}

/** `startingOffsets` as Spark reads it: for each partition an offset, `earliest` or `latest`. */
export function startingOffsetsOf(source: KafkaSource): (topic: string, partition: number) => number {
  const word = source.startingOffsets.trim().toLowerCase();
  if (word === "earliest" || word === "latest") return () => (word === "earliest" ? earliest : latest);
  const given = new Map(eachTopic(source).map(({ topic }) => [topic, offsetsIn(source.startingOffsets, topic)]));
  return (topic, partition) => {
    const offset = given.get(topic)?.get(String(partition));
    if (offset === undefined)
      throw new JobError(`startingOffsets gives no offset for partition ${partition} of ${topic}`);
    return offset;
  };
}

function offsetsIn(json: string, topic: string): Map<string, number> {
  const offsets = jsonMembers(json)[topic];
  const given = new Map(typeof offsets === "object" && offsets !== null ? Object.entries(offsets) : []);
  if (given.size > 0 && [...given.values()].every((offset) => Number.isSafeInteger(offset) && offset >= earliest))
    return given;
  throw new JobError(`startingOffsets must be earliest, latest, or JSON such as {"${topic}":{"0":23,"1":-2}}`);
}
