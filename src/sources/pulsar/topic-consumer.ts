import { messageOf, RunError } from "../../base/errors.js";
import { type Brokers, fullName } from "./brokers.js";
import type { Connection } from "./connection.js";
import { parseEntry, type StoredEntry, shownId } from "./entries.js";
import type { Id } from "./messages.js";

const exclusive = 0;
const firstWindow = 16;
const widestWindow = 8192;
/** How far past its share a queue may grow, when messages suddenly get larger. */
const overflowFactor = 4;

export interface Subscription {
  readonly name: string;
  readonly isDurable: boolean;
  /** Called when there is something for `take` to do. */
  wake(): void;
  /** About how many bytes one topic may have waiting. */
  share(): number;
}

interface Link {
  readonly connection: Connection;
  readonly consumer: number;
  permits: number;
  /** Messages were dropped, and the broker sends them again only to a new consumer. */
  hasOverflowed: boolean;
}

const isAfter = (a: Id, b: Id): boolean => (a.ledger === b.ledger ? a.entry > b.entry : a.ledger > b.ledger);

/** Gives the entries of one topic or partition in order and once each, across any number of lost connections. */
export class TopicConsumer {
  private link?: Link;
  private linking?: Promise<Link>;
  private queue: StoredEntry[] = [];
  private queued = { bytes: 0, messages: 0 };
  private window = firstWindow;
  private last?: Id;
  private acknowledged?: Id;
  private failure?: Error;

  constructor(
    private readonly brokers: Brokers,
    readonly topic: string,
    private readonly subscription: Subscription,
    private fromEarliest: boolean,
  ) {}

  get name(): string {
    return `${this.brokers.name}/${this.topic}`;
  }

  subscribe(signal: AbortSignal): Promise<Link> {
    return this.brokers.patiently(this.name, () => this.linked(), signal);
  }

  /** The entries that have come, which may be none. It asks for more. */
  async take(signal: AbortSignal): Promise<StoredEntry[]> {
    if (this.failure && this.queue.length === 0) throw this.failure;
    if (this.link?.hasOverflowed) await this.close();
    const link = this.link ?? (await this.subscribe(signal));
    const { queue, queued } = this;
    [this.queue, this.queued] = [[], { bytes: 0, messages: 0 }];
    if (queue.length > 0) {
      const fitting = Math.floor((this.subscription.share() * queued.messages) / queued.bytes);
      this.window = Math.max(1, Math.min(fitting, this.window * 4, widestWindow));
    }
    if (link.permits <= this.window / 2) {
      link.connection.send("flow", { consumer: link.consumer, permits: this.window - link.permits });
      link.permits = this.window;
    }
    if (this.failure) this.subscription.wake();
    return queue;
  }

  /** Of this entry and all before it. A stopping run still does this, so it heeds no signal. */
  async acknowledge(id: Id): Promise<void> {
    await this.brokers.patiently(`acknowledging ${this.name}`, async () => {
      const { connection, consumer } = await this.linked();
      await connection.ask("ack", { consumer, isCumulative: true, id });
    });
    this.acknowledged = id;
  }

  /** Moves the subscription to the oldest message that is left, upon which the broker drops this consumer. */
  async rewind(signal: AbortSignal): Promise<void> {
    const seek = ({ connection, consumer }: Link) => connection.ask("seek", { consumer, publishTime: 0 });
    await this.brokers.patiently(`rewinding ${this.name}`, () => this.linked().then(seek), signal);
  }

  /** Waits until the broker has freed the subscription. If it cannot say so, the connection's end does that. */
  async close(): Promise<void> {
    const { link } = this;
    if (link === undefined) return;
    this.drop(link);
    await link.connection.ask("close", { consumer: link.consumer }).catch(() => link.connection.end());
  }

  private async linked(): Promise<Link> {
    if (this.link) return this.link;
    this.linking ??= this.attach().finally(() => {
      this.linking = undefined;
    });
    return this.linking;
  }

  private async attach(): Promise<Link> {
    const { topic, subscription, fromEarliest } = this;
    const connection = await this.brokers.ownerOf(topic);
    const link = { connection, consumer: connection.newNumber(), permits: 0, hasOverflowed: false };
    const { consumer } = link;
    connection.consumers.set(consumer, {
      deliver: (id, bytes) => this.receive(link, id, bytes),
      lose: () => this.drop(link),
    });
    const terms = {
      subscription: subscription.name,
      isDurable: subscription.isDurable,
      sharing: exclusive,
      fromEarliest,
    };
    try {
      await connection.ask("subscribe", {
        ...terms,
        topic: fullName(topic),
        consumer,
        name: "nebula-bulk",
        createsTopic: false,
      });
    } catch (error) {
      connection.consumers.delete(consumer);
      throw error;
    }
    // A broker that crashed may have forgotten the last acknowledgements.
    if (this.acknowledged) connection.send("ack", { consumer, isCumulative: true, id: this.acknowledged });
    // Should the subscription ever be gone, a new one must skip nothing.
    this.fromEarliest = true;
    // The broker may have dropped it in the same breath.
    if (connection.consumers.has(consumer)) this.link = link;
    subscription.wake();
    return link;
  }

  private drop(link: Link): void {
    link.connection.consumers.delete(link.consumer);
    if (this.link === link) this.link = undefined;
    this.subscription.wake();
  }

  private receive(link: Link, id: Id, bytes: Buffer): void {
    if (this.failure || link.hasOverflowed) return;
    this.subscription.wake();
    // Permits count messages, not bytes. Pausing the socket instead would also hold up the answers to acknowledgements.
    link.hasOverflowed = this.queued.bytes > this.subscription.share() * overflowFactor;
    if (link.hasOverflowed) return;
    try {
      const entry = parseEntry(id, bytes);
      const messages = Math.max(1, entry.metadata.batchSize ?? 1);
      link.permits -= messages;
      // A new consumer begins after what was acknowledged, which is before what was read.
      if (this.last && !isAfter(id, this.last)) return;
      this.last = id;
      this.queue.push(entry);
      this.queued.bytes += bytes.length;
      this.queued.messages += messages;
    } catch (error) {
      this.failure = new RunError(`${this.name}/${shownId(id)}: ${messageOf(error)}`);
    }
  }
}
