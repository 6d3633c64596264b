import { once } from "node:events";
import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import type ITransport from "hive-driver/dist/connection/contracts/ITransport.js";
import { framed, readerOf } from "../../base/framing.js";
import { KerberosContext } from "../../kerberos/context.js";
import { agreeOnProtection, PROTECTIONS, type Protection } from "../../kerberos/sasl.js";
import type { HiveKerberos } from "./address.js";

/** The first byte of each of Thrift's login messages. */
const Status = { start: 1, ok: 2, bad: 3, error: 4, complete: 5 } as const;

/** Thrift's frames as the driver knows them, each wrapped on its way to the socket and unwrapped on its way back. */
function plainFrames(socket: Socket, readFrame: () => Promise<Buffer>, context: KerberosContext, agreed: Protection) {
  const isSecret = agreed === "auth-conf";
  const frames = new Duplex({
    write: (frame: Buffer, _encoding, done) =>
      socket.write(agreed === "auth" ? frame : framed(context.wrap(frame.subarray(4), isSecret)), done),
    read() {
      readFrame()
        .then((payload) => this.push(framed(agreed === "auth" ? payload : context.unwrap(payload, isSecret))))
        .catch((error: Error) => this.destroy(error));
    },
  });
  // Thrift takes it for a socket.
  return Object.assign(frames, { setTimeout() {}, setNoDelay: () => socket.setNoDelay() });
}

/**
 * Connects and logs in. The driver's own Kerberos login can wrap nothing, so this replaces two methods of its transport,
 * which is why package.json pins its exact version.
 */
export async function logInByKerberos(transport: ITransport, { service, protection }: HiveKerberos) {
  transport.connect();
  const socket: Socket = transport.getTransport();
  const [context] = await Promise.all([
    KerberosContext.open(service),
    once(socket, "encrypted" in socket ? "secureConnect" : "connect"),
  ]);
  const read = readerOf(socket, () => new Error("the server closed the connection"));
  const send = (status: number, token: Buffer) => socket.write(Buffer.concat([Buffer.of(status), framed(token)]));
  const readFrame = async () => read((await read(4)).readUInt32BE());
  async function exchange(token: Buffer, status: number = Status.ok): Promise<Buffer> {
    send(status, token);
    const [answer] = await read(1);
    if (answer === Status.ok || answer === Status.complete) return await readFrame();
    const isRefusal = answer === Status.bad || answer === Status.error;
    throw new Error(`Authentication error: ${isRefusal ? await readFrame() : "the server does not speak SASL"}`);
  }

  send(Status.start, Buffer.from("GSSAPI"));
  const agreed = await agreeOnProtection(context, protection ? [protection] : PROTECTIONS, exchange);
  await exchange(agreed.lastToken, Status.complete);
  const frames = plainFrames(socket, readFrame, context, agreed.protection);
  return Object.assign(transport, { getTransport: () => frames, emit: (event: string) => void frames.emit(event) });
}
