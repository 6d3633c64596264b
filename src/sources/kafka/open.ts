import { awaitedLater } from "../../base/concurrency.js";
import { pause } from "../../base/retry.js";
import type { BatchGroup, BatchSource, SourceRequest } from "../batch-source.js";
import { locatedAtEntry } from "../source-messages.js";
import { MessageRows } from "../stream/message-rows.js";
import { GroupOffsets } from "./group-offsets.js";
import { loadKafkaClient } from "./load-client.js";
import { type Message, readMessage } from "./message.js";
import { eachTopic, earliest, latest, startingOffsetsOf } from "./settings.js";
import type { KafkaSource } from "./source.js";
import { findStart, groupIdOf } from "./start-offsets.js";
import { type Positions, TopicClient } from "./topic-client.js";

/** Brokers forget offsets that nobody has committed for some days, even if the topic was merely quiet. */
const recommitMs = 3_600_000;

/** Spark's `maxOffsetsPerTrigger`: at most so many messages in each interval. */
class Allowance {
  private left = 0;
  private renewsAt = 0;

  constructor(private readonly source: KafkaSource) {}

  /** Waits until some may be read, and says how many. After an abort, none may. */
  async take(wanted: number, signal: AbortSignal): Promise<number> {
    const { maxOffsetsPerTrigger = Number.POSITIVE_INFINITY, intervalSeconds } = this.source;
    // Another topic may use up the next interval's share first.
    while (this.left === 0 && Date.now() < this.renewsAt && !signal.aborted) {
      await pause(this.renewsAt - Date.now(), signal).catch(() => {});
    }
    if (signal.aborted) return 0;
    if (Date.now() >= this.renewsAt) {
      this.left = maxOffsetsPerTrigger;
      this.renewsAt = Date.now() + intervalSeconds * 1000;
    }
    const granted = Math.min(wanted, this.left);
    this.left -= granted;
    return granted;
  }
}

const groupMessages = 8192;

interface Followed {
  readonly client: TopicClient;
  readonly offsets: GroupOffsets;
}

async function* readTopic(
  { entry, columns, signal }: SourceRequest,
  { client, offsets }: Followed,
  allowance: Allowance,
): AsyncGenerator<BatchGroup> {
  const rows = new MessageRows(columns.length);
  let positions: Positions = await offsets.start;
  let lastGroupAt = 0;
  const groupOf = (messages: readonly Message[], origin: string): BatchGroup => {
    const reached = positions;
    lastGroupAt = Date.now();
    const acknowledge = () => offsets.acknowledge(entry, reached, client);
    for (const message of messages) rows.add(message.offset, readMessage(message, columns), message.value);
    return { origin, ...rows.take(), acknowledge };
  };

  while (!signal.aborted) {
    // The first of these stores where `latest` was, so that a restart misses nothing that came in between.
    if (Date.now() - lastGroupAt > recommitMs) yield groupOf([], client.name);
    const { partitions } = await client.describe(signal);
    if (partitions > positions.length) {
      positions = [...positions, ...(await client.offsetsAt(earliest)).slice(positions.length)];
    }
    for (const { partition, messages, next } of await client.fetch(positions, signal)) {
      for (let done = 0; positions[partition] !== next; ) {
        const count = await allowance.take(Math.min(messages.length - done, groupMessages), signal);
        if (signal.aborted) return;
        done += count;
        positions = positions.with(partition, messages[done]?.offset ?? next);
        yield groupOf(messages.slice(done - count, done), `${client.name}/${partition}`);
      }
    }
  }
}

/** The values of all the generators as they come, until all have ended. Each that is ready gets its turn. */
async function* interleave<T>(generators: readonly AsyncGenerator<T>[]): AsyncGenerator<T> {
  const next = (from: AsyncGenerator<T>) => awaitedLater(from.next().then((result) => ({ from, result })));
  const coming = new Map(generators.map((from) => [from, next(from)]));
  while (coming.size > 0) {
    const { from, result } = await Promise.race(coming.values());
    coming.delete(from);
    if (result.done) continue;
    yield result.value;
    coming.set(from, next(from));
  }
}

export async function openKafka(request: SourceRequest, source: KafkaSource): Promise<BatchSource> {
  const { job, entry, signal } = request;
  const groupId = groupIdOf(job, entry, source);
  const kafka = await loadKafkaClient();
  const topics = eachTopic(source).map((one) => ({ one, client: new TopicClient(kafka, one, groupId) }));
  const followed: Followed[] = [];
  const close = async () => {
    for (const { offsets } of followed.splice(0)) offsets.release();
    await Promise.all(topics.map(({ client }) => client.close()));
  };
  try {
    for (const { one, client } of topics) {
      const offsets = await GroupOffsets.acquire(request, one, client);
      followed.push({ client, offsets });
      await offsets.start;
      request.emit({
        kind: "info",
        message: `${entry.kind} ${entry.name} follows ${client.name} as the group ${groupId}`,
      });
    }
  } catch (error) {
    await close();
    throw locatedAtEntry(request, error);
  }
  async function* untilStopped(topic: Followed, allowance: Allowance): AsyncGenerator<BatchGroup> {
    try {
      yield* readTopic(request, topic, allowance);
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
  }
  const allowance = new Allowance(source);
  return { read: () => interleave(followed.map((topic) => untilStopped(topic, allowance))), close };
}

export async function rewindKafka(request: SourceRequest, source: KafkaSource): Promise<true> {
  const wanted = startingOffsetsOf(source);
  for (const one of eachTopic(source)) {
    const client = new TopicClient(await loadKafkaClient(), one, groupIdOf(request.job, request.entry, source));
    try {
      const reached = await findStart(request, one, client, (await client.describe()).partitions);
      const first = await client.offsetsAt(earliest);
      const back = (at: number, partition: number) =>
        wanted(one.topic, partition) === latest ? at : Math.max(wanted(one.topic, partition), first[partition] ?? 0);
      await client.commit(reached.map(back));
    } finally {
      await client.close();
    }
  }
  return true;
}
