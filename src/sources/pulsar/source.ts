import type { Section } from "../../job/section.js";
import type { SourceType } from "../source-type.js";
import { checkSettings } from "./settings.js";

export interface PulsarSource {
  readonly kind: "pulsar";
  readonly service: string;
  readonly admin: string;
  /** Empty if there is a pattern. */
  readonly topics: readonly string[];
  readonly topicsPattern?: string;
  readonly startingOffsets: "earliest" | "latest";
  readonly predefinedSubscription?: string;
  readonly subscriptionPrefix?: string;
  readonly intervalSeconds: number;
  readonly pollTimeoutMs: number;
  readonly authPlugin?: string;
  readonly authParams?: string;
  readonly trustedCertificates?: string;
}

/** Options that would change which messages are read, or from where. */
const unsupported =
  /^(endingOffsets|startingTime|endingTime|pulsar\.failover\..*|pulsar\.client\.(useKeyStoreTls|authParamMap\..*))$/i;

function readPulsar(entry: Section): PulsarSource {
  const names = entry.names("options");
  const unread = new Set(names);
  // Spark's options may be written in any case.
  const option = (name: string): string => {
    const written = names.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name;
    unread.delete(written);
    return `options.${written}`;
  };
  const topics = [option("topic"), option("topics")].flatMap((key) => entry.texts(key) ?? []);
  const source: PulsarSource = {
    kind: "pulsar",
    service: entry.required("service", '"pulsar://127.0.0.1:6650"').trim(),
    admin: entry.required("admin", '"http://127.0.0.1:8080"').trim(),
    topics: topics.flatMap((text) => text.match(/[^\s,]+/g) ?? []),
    topicsPattern: entry.text(option("topicsPattern"))?.trim() || undefined,
    startingOffsets: entry.choice(option("startingOffsets"), ["earliest", "latest"]) ?? "latest",
    predefinedSubscription: entry.text(option("predefinedSubscription")) || undefined,
    subscriptionPrefix: entry.text(option("subscriptionPrefix")) || undefined,
    intervalSeconds: entry.duration("interval.seconds", 1000) ?? 30,
    pollTimeoutMs: entry.duration(option("pollTimeoutMs"), 1) ?? 120_000,
    authPlugin: entry.text(option("pulsar.client.authPluginClassName")) || undefined,
    authParams:
      entry
        .text(option("pulsar.client.authParams"))
        ?.trim()
        .replace(/^token:/, "") || undefined,
    trustedCertificates: entry.text(option("pulsar.client.tlsTrustCertsFilePath")) || undefined,
  };
  const ways = names.filter((name) => /^topic(s|sPattern)?$/i.test(name));
  if (ways.length !== 1 || (source.topics.length === 0 && source.topicsPattern === undefined))
    entry.fail("options", "must hold exactly one of topic, topics and topicsPattern");
  for (const name of unread) {
    if (unsupported.test(name)) entry.fail(`options.${name}`, "is not supported: remove it");
    else entry.warn(`options.${name}`, "is ignored");
  }
  return source;
}

export const topicsOf = ({ topics, topicsPattern }: PulsarSource): string => topicsPattern ?? topics.join(", ");

/** It has no identity of its own, as the broker keeps a stream's place. */
export const pulsar: SourceType<PulsarSource> = {
  read: readPulsar,
  secrets: { service: "url", admin: "url", authParams: "password" },
  cells: { typing: "eachValue", hasMembers: true },
  describe: (source) => `pulsar ${source.service}: ${topicsOf(source)}`,
  isEndless: true,
  groupOf: (source) => source.predefinedSubscription && `${source.predefinedSubscription} of ${topicsOf(source)}`,
  check: checkSettings,
  open: async (request, source) => (await import("./open.js")).openPulsar(request, source),
  rewind: async (request, source) =>
    source.startingOffsets !== "latest" && (await import("./open.js")).rewindPulsar(request, source),
  packages: ["protobufjs"],
};
