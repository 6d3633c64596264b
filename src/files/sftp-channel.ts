import { spawn } from "node:child_process";
import fs from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { text } from "node:stream/consumers";
import { framed, int32, readerOf } from "../base/framing.js";
import type { SftpAccess } from "./file-store.js";
import { PRIVATE_FILE } from "./private-folder.js";
import { TransientError } from "./remote.js";

const INIT = 1;
const VERSION = 3;
/** Far above any reply to what is asked for. A login script's greeting, taken for a length, is above it too. */
const LONGEST_PACKET = 1 << 20;
const OPTIONS = [
  // A new host is remembered, and one whose key has changed is refused.
  "StrictHostKeyChecking=accept-new",
  "NumberOfPasswordPrompts=1",
  "ConnectTimeout=15",
  "ServerAliveInterval=10",
  "ServerAliveCountMax=6",
  "LogLevel=ERROR",
];
/** ssh takes a secret only from a terminal or a program. This one has it from the environment, not its arguments. */
const ASKPASS = '#!/bin/sh\nprintf "%s\\n" "$NEBULA_BULK_SSH_SECRET"\n';
const MAY_PASS = /connection (reset|closed|timed out|refused)|timeout|broken pipe|closed by remote|^$/i;

/** `folder` is private, and holds what ssh can only take from files. */
async function startSsh(access: SftpAccess, folder: string) {
  const { host, port, user, knownHostsFile } = access;
  // ssh would refuse a key file that others can read, as a mounted secret often is.
  const keyData = access.keyData ?? (access.keyFile && (await fs.readFile(access.keyFile, "utf8")));
  const [askpass, ownKey] = [path.join(folder, "askpass"), path.join(folder, "key")];
  const keyFile = keyData === undefined ? undefined : ownKey;
  const secret = keyFile === undefined ? access.password : access.passphrase;
  if (keyData !== undefined) await fs.writeFile(ownKey, `${keyData.trim()}\n`, { mode: PRIVATE_FILE });
  if (secret !== undefined) await fs.writeFile(askpass, ASKPASS, { mode: 0o700 });
  const byPassword = secret === undefined ? [] : ["PreferredAuthentications=password,keyboard-interactive"];
  const options = [
    ...OPTIONS,
    `BatchMode=${secret === undefined ? "yes" : "no"}`,
    ...(keyFile === undefined ? byPassword : ["PreferredAuthentications=publickey", "IdentitiesOnly=yes"]),
    ...(knownHostsFile === undefined ? [] : [`UserKnownHostsFile="${knownHostsFile}"`]),
  ];
  const args = [
    ...options.flatMap((option) => ["-o", option]),
    ...(keyFile === undefined ? [] : ["-i", keyFile]),
    ...(user === undefined ? [] : ["-l", user]),
    ...["-p", String(port), "-T", "-x", "-a", "-s", "--", host, "sftp"],
  ];
  const asking = { SSH_ASKPASS: askpass, SSH_ASKPASS_REQUIRE: "force", NEBULA_BULK_SSH_SECRET: secret };
  return spawn("ssh", args, { env: { ...process.env, ...(secret !== undefined && asking) } });
}

/** SFTP's packets, each starting with its type, through the system's ssh client. */
export interface SftpChannel {
  send(type: number, ...fields: Uint8Array[]): void;
  receive(): Promise<Buffer>;
  close(): void;
}

function channelTo(ssh: Awaited<ReturnType<typeof startSsh>>): SftpChannel {
  const complaint = text(ssh.stderr).catch(() => "");
  let absence: Error | undefined;
  ssh.once("error", (error) => {
    absence = new Error(`SFTP needs OpenSSH's client, which did not start: ${error.message}`);
  });
  ssh.stdin.on("error", () => {});
  const take = readerOf(ssh.stdout, async () => {
    const words = (await complaint).trim();
    const Failure = MAY_PASS.test(words) ? TransientError : Error;
    return absence ?? new Failure(words.slice(-500).replace(/\s+/g, " ") || "ssh has ended");
  });

  return {
    send: (type, ...fields) => void ssh.stdin.write(framed(Buffer.of(type), ...fields)),
    async receive() {
      const size = (await take(4)).readUInt32BE();
      if (size > LONGEST_PACKET) throw new Error("the server does not speak SFTP, or a login script prints something");
      return take(size);
    },
    close() {
      ssh.kill();
      ssh.stdout.destroy();
    },
  };
}

export async function openSftp(access: SftpAccess): Promise<SftpChannel> {
  const folder = await fs.mkdtemp(path.join(tmpdir(), "nebula-bulk-ssh-"));
  let channel: SftpChannel | undefined;
  try {
    channel = channelTo(await startSsh(access, folder));
    channel.send(INIT, int32(VERSION));
    await channel.receive();
    return channel;
  } catch (error) {
    channel?.close();
    throw error;
  } finally {
    await fs.rm(folder, { recursive: true, force: true });
  }
}
