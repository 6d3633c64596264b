import type { Socket } from "node:net";
import { auth, connections, HiveClient, HiveDriver, thrift } from "hive-driver";
import type IAuthentication from "hive-driver/dist/connection/contracts/IAuthentication.js";
import type { Status } from "hive-driver/dist/hive/Types/index.js";
import { unlessAborted } from "../../base/concurrency.js";
import { JobError, messageOf, RunError } from "../../base/errors.js";
import { negotiateHeader } from "../../kerberos/context.js";
import type { HiveAddress } from "./address.js";
import { logInByKerberos } from "./kerberos.js";

const loginTimeoutMs = 60_000;
const keepAliveMs = 30_000;
const { TStatusCode } = thrift.TCLIService_types;

/** The server's own refusal, as opposed to a failure to reach it. */
export class HiveRefusal extends Error {
  constructor(
    message: string | undefined,
    readonly sqlState?: string,
  ) {
    // A Java stack trace follows the message.
    super(
      (message ?? "no reason given")
        .replace(/\n\s*at [\s\S]*/, "")
        .trim()
        .replaceAll("\n", "\n  "),
    );
  }
}

/** hive-driver, whose calls would wait for ever on a lost connection and leave their status unchecked. */
export class HiveConnection {
  readonly name: string;
  private readonly client = new HiveClient(thrift.TCLIService, thrift.TCLIService_types);
  private readonly lost = new AbortController();
  /** Of every request over HTTP with Kerberos. The driver keeps its cookies here. */
  private readonly headers: { Authorization?: string } = {};
  private socket?: Socket;

  constructor(private readonly address: HiveAddress) {
    const { host, port, database } = address;
    this.name = `hive2://${host.includes(":") ? `[${host}]` : host}:${port}${database ? `/${database}` : ""}`;
    this.client.on("error", (error) => this.destroy(error));
  }

  /** Connects, and runs `login` within the same time limit: a server of another kind may never answer. */
  async open<T>(login: () => Promise<T>): Promise<T> {
    const { host, port, httpPath, tls } = this.address;
    // Left to itself, the driver would trust any certificate.
    const verified = { rejectUnauthorized: true };
    const options = { ...verified, nodeOptions: verified, ssl: tls, https: tls, path: httpPath };
    const transport = httpPath === undefined ? new connections.TcpConnection() : new connections.HttpConnection();
    const silence = new Error("no answer to the login: check the port, and `auth=noSasl`, `ssl` and `transportMode`");
    const timer = setTimeout(() => this.destroy(silence), loginTimeoutMs);
    try {
      await unlessAborted(this.lost.signal, () =>
        this.client.connect({ host, port, options }, transport, this.authentication()),
      );
      return await login();
    } finally {
      clearTimeout(timer);
    }
  }

  async call<T extends { status: Status }>(send: (driver: HiveDriver) => Promise<T>): Promise<T> {
    const { kerberos, httpPath } = this.address;
    const reply = await unlessAborted(this.lost.signal, async () => {
      if (kerberos && httpPath !== undefined) this.headers.Authorization = await negotiateHeader(kerberos.service);
      return await send(new HiveDriver(thrift.TCLIService_types, this.client.getClient()));
    });
    const { statusCode, errorMessage, sqlState } = reply.status;
    if (statusCode === TStatusCode.INVALID_HANDLE_STATUS) throw new HiveRefusal("the server has dropped the query");
    if (statusCode === TStatusCode.ERROR_STATUS) throw new HiveRefusal(errorMessage, sqlState);
    return reply;
  }

  /** Fails every call, present and future, with `error`. */
  destroy(error: unknown): void {
    this.lost.abort(error);
    this.socket?.destroy();
  }

  /** Any error from this connection as ours: a JobError if the login or the SQL is at fault, or else a RunError. */
  explain(error: unknown): JobError | RunError {
    if (error instanceof JobError || error instanceof RunError) return error;
    const text = messageOf(error) || String((error as { code?: unknown }).code);
    const message = `Hive at ${this.name}: ${text}`;
    if (/^Authentication error|HTTP status code: 40[13]/.test(text)) {
      if (this.address.kerberos) return new JobError(`${message}. Check that \`principal\` is the server's own`);
      const advice = /mechanism type PLAIN/.test(text)
        ? "If the server wants Kerberos, add `;principal=hive/_HOST@REALM` to the URL"
        : "Check the entry's `user` and `password`";
      return new JobError(`${message}. ${advice}`);
    }
    const isBadSql = error instanceof HiveRefusal && /^42|^3F/.test(error.sqlState ?? "");
    return isBadSql ? new JobError(message) : new RunError(message, { cause: error });
  }

  private authentication(): IAuthentication {
    const { user: username, password, sasl, httpPath, kerberos } = this.address;
    // The server refuses an empty password even when it checks none.
    const login = { username, password: password || undefined };
    if (httpPath !== undefined && !kerberos) return new auth.PlainHttpAuthentication(login);
    if (httpPath !== undefined) {
      return {
        authenticate: async (transport) => {
          transport.setOptions("headers", this.headers);
          return transport;
        },
      };
    }
    const method = sasl ? new auth.PlainTcpAuthentication(login) : new auth.NoSaslAuthentication();
    return {
      authenticate: (transport) => {
        const authenticated = kerberos ? logInByKerberos(transport, kerberos) : method.authenticate(transport);
        const socket: Socket = transport.getTransport();
        this.socket = socket.setKeepAlive(true, keepAliveMs);
        socket.on("error", (error) => this.destroy(error));
        socket.on("close", () => this.destroy(new Error("the server closed the connection")));
        return authenticated;
      },
    };
  }
}
