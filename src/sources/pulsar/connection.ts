import { connect, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { JobError, messageOf, RunError, Unavailable } from "../../base/errors.js";
import { framed } from "../../base/framing.js";
import { FrameSplitter } from "../../cluster/thrift/message.js";
import { type Answer, answerNames, Command, commandTypes, type Id } from "./messages.js";
import type { Login } from "./settings.js";

/** The first in which a broker answers an acknowledgement. */
const protocolVersion = 17;
const answerMs = 30_000;
/** Stands for the login, which has no number. */
const loginRequest = 0;
/** The broker's errors that no retry mends. */
const refusals: Readonly<Record<number, string>> = {
  3: "the login was refused",
  4: "permission was refused",
  10: "the broker is too old",
  11: "there is no such topic",
  17: "the topic's name is not valid",
  22: "the broker does not allow it",
};
const consumerBusy = 5;

function errorOf({ error = 0, reason = "" }: Answer): Error {
  if (error in refusals) return new JobError(`${refusals[error]}: ${reason}`);
  return new Unavailable(
    error === consumerBusy
      ? `another consumer, such as a second copy of this job, has the subscription: ${reason}`
      : reason,
  );
}

export interface Consumer {
  deliver(id: Id, bytes: Buffer): void;
  /** The broker has dropped this consumer, or the connection has ended. */
  lose(): void;
}

/** One socket to a broker, for any number of requests and consumers. */
export class Connection {
  readonly consumers = new Map<number, Consumer>();
  readonly ready: Promise<void>;
  failure?: Error;
  private readonly socket: Socket;
  private readonly waiting = new Map<number, (outcome: Answer | Error) => void>();
  private readonly watch: NodeJS.Timeout;
  private lastNumber = loginRequest;

  constructor(
    private readonly url: URL,
    login: Login,
    behindProxy?: string,
  ) {
    const isTls = url.protocol === "pulsar+ssl:";
    const host = url.hostname.replace(/^\[|\]$/g, "");
    const address = { host, port: Number(url.port || (isTls ? 6651 : 6650)) };
    const socket = isTls
      ? connectTls({ ...address, ...login.tls, servername: isIP(host) ? undefined : host })
      : connect(address);
    this.socket = socket.setNoDelay();
    const frames = new FrameSplitter();
    let silences = 0;
    socket.on("data", (chunk: Buffer) => {
      silences = 0;
      try {
        for (const frame of frames.push(chunk)) this.receive(frame);
      } catch (error) {
        this.end(new RunError(`${url.host} does not speak Pulsar's binary protocol: ${messageOf(error)}`));
      }
    });
    socket.on("error", (error) => {
      const isUntrusted = "authorizationError" in socket && socket.authorizationError;
      this.end(
        isUntrusted
          ? new JobError(
              `the certificate of ${url.host} is not trusted (${error.message}): see pulsar.client.tlsTrustCertsFilePath`,
            )
          : new Unavailable(`${url.host}: ${error.message}`),
      );
    });
    socket.on("close", () => this.end());
    this.watch = setInterval(() => {
      if (++silences > 2) this.end(new Unavailable(`${url.host} has fallen silent`));
      else if (silences > 1) this.send("ping", {});
    }, answerMs);

    const credentials = Buffer.from(login.token ?? "");
    this.send("connect", {
      client: "nebula-bulk",
      version: protocolVersion,
      method: login.method ?? "none",
      credentials,
      behindProxy,
    });
    this.ready = this.answerTo(loginRequest).then(({ version = 0 }) => {
      if (version < protocolVersion) throw new JobError(`${url.host} is too old: Pulsar must be 2.8 or later`);
    });
    this.ready.catch((error: Error) => this.end(error));
  }

  /** For a request or a consumer. */
  newNumber(): number {
    return ++this.lastNumber;
  }

  send(name: keyof typeof commandTypes, fields: object): void {
    const command = Command.encode({ type: commandTypes[name], [name]: fields });

    if (this.failure === undefined) this.socket.write(framed(framed(command)));
  }

  async ask(name: keyof typeof commandTypes, fields: object): Promise<Answer> {
    if (this.failure) throw this.failure;
    const request = this.newNumber();
    this.send(name, { ...fields, request });
    return this.answerTo(request);
  }

  end(failure: Error = new Unavailable(`${this.url.host} closed the connection`)): void {
    if (this.failure) return;
    this.failure = failure;
    clearInterval(this.watch);
    this.socket.destroy();
    for (const settle of this.waiting.values()) settle(failure);
    for (const consumer of this.consumers.values()) consumer.lose();
  }

  private answerTo(request: number): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => this.end(new Unavailable(`${this.url.host} does not answer`)), answerMs);
      this.waiting.set(request, (outcome) => {
        clearTimeout(timer);
        this.waiting.delete(request);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      });
    });
  }

  private receive(frame: Buffer): void {
    const end = 4 + frame.readUInt32BE();
    const command = Command.decode(frame.subarray(4, end));
    if (command.delivery)
      this.consumers.get(command.delivery.consumer)?.deliver(command.delivery.id, frame.subarray(end));
    else if (command.close) this.consumers.get(command.close.consumer)?.lose();
    else if (command.type === commandTypes.ping) this.send("pong", {});
    else {
      const answer = answerNames.map((name) => command[name]).find(Boolean);
      const settle = this.waiting.get(loginRequest) ?? this.waiting.get(answer?.request ?? loginRequest);
      if (answer) settle?.(answer.error === undefined ? answer : errorOf(answer));
    }
  }
}
