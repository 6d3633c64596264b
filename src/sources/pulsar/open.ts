import { randomUUID } from "node:crypto";
import { mapLimited } from "../../base/concurrency.js";
import { pause } from "../../base/retry.js";
import type { BatchGroup, BatchSource, SourceRequest } from "../batch-source.js";
import { locatedAtEntry } from "../source-messages.js";
import { MessageRows } from "../stream/message-rows.js";
import { Brokers } from "./brokers.js";
import { type PulsarSource, topicsOf } from "./source.js";
import { startsAtEarliest, subscriptionOf } from "./subscriptions.js";
import { type Subscription, TopicConsumer } from "./topic-consumer.js";
import { TopicReader } from "./topic-reader.js";

/** What may wait to be read: in all of an entry's topics together, and at least in each. */
const waitingBytes = { all: 8 << 20, each: 256 << 10 };
const subscribesAtOnce = 16;

export async function openPulsar(request: SourceRequest, source: PulsarSource): Promise<BatchSource> {
  const { entry, columns, emit, isPreview } = request;
  const closing = new AbortController();
  const signal = AbortSignal.any([request.signal, closing.signal]);
  const brokers = new Brokers(source);
  const readers = new Map<string, TopicReader>();
  let woken = new AbortController();
  const wake = () => woken.signal.aborted || woken.abort(null);
  signal.addEventListener("abort", wake);
  let subscription: Subscription;

  async function follow(topics: readonly string[], fromEarliest: boolean): Promise<void> {
    const added = topics.filter((topic) => !readers.has(topic));
    const subscribe = (topic: string, stopped: AbortSignal) => {
      const consumer = new TopicConsumer(brokers, topic, subscription, fromEarliest);
      readers.set(topic, new TopicReader({ ...request, signal }, brokers, consumer));
      return consumer.subscribe(stopped);
    };
    await mapLimited(added, subscribesAtOnce, subscribe, signal);
  }

  async function* read(): AsyncGenerator<BatchGroup> {
    const rows = new MessageRows(columns.length);
    const intervalMs = Math.max(1, source.intervalSeconds) * 1000;
    let looksAgainAt = Date.now() + intervalMs;
    try {
      while (!signal.aborted) {
        woken = new AbortController();
        for (const reader of readers.values()) {
          if (signal.aborted) return;
          yield* reader.groups(rows);
        }
        await pause(Math.max(0, looksAgainAt - Date.now()), woken.signal).catch(() => {});
        if (Date.now() < looksAgainAt || signal.aborted) continue;
        await follow(await brokers.topics(signal), true);
        looksAgainAt = Date.now() + intervalMs;
      }
    } catch (error) {
      if (error !== signal.reason) throw error;
    }
  }

  async function close(): Promise<void> {
    closing.abort();
    await Promise.all([...readers.values()].map(({ consumer }) => consumer.close()));
    brokers.close();
  }

  try {
    const name = subscriptionOf(request, source);
    // A lasting subscription would make the broker keep every message for a job that may never run.
    subscription = {
      name: isPreview ? `nebula-bulk.preview.${randomUUID()}` : name,
      isDurable: !isPreview,
      wake,
      share: () => Math.max(waitingBytes.each, waitingBytes.all / readers.size),
    };
    const topics = await brokers.topics(signal);
    await follow(topics, await startsAtEarliest(request, source, name, topics));
    const who = `${entry.kind} ${entry.name}`;
    emit({
      kind: "info",
      message: `${who} follows ${topicsOf(source)} at ${brokers.name} as the subscription ${name}`,
    });
    if (topics.length === 0) emit({ kind: "warning", message: `${who}: no topic matches ${topicsOf(source)} yet` });
  } catch (error) {
    await close();
    throw locatedAtEntry(request, error);
  }
  return { read, close };
}

export async function rewindPulsar(request: SourceRequest, source: PulsarSource): Promise<true> {
  const brokers = new Brokers(source);
  const subscription = { name: subscriptionOf(request, source), isDurable: true, wake() {}, share: () => 0 };
  try {
    for (const topic of await brokers.topics(request.signal))
      await new TopicConsumer(brokers, topic, subscription, true).rewind(request.signal);
    return true;
  } finally {
    brokers.close();
  }
}
