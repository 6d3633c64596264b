import { join } from "node:path";
import { JobError, messageOf, RunError } from "../../base/errors.js";
import { framed, int32 } from "../../base/framing.js";
import { readHadoopProperties } from "../../files/hadoop-config.js";
import type { Address } from "../../job/job.js";
import { FramedSocket } from "./framed-socket.js";
import { messages, withoutMagic } from "./messages.js";
import { quorumOf } from "./quorum.js";
import type { HbaseSource } from "./source.js";

const TIMEOUT_MS = 10_000;
const Operation = { getData: 4, closeSession: -11 } as const;
const Code = { noNode: -101, noAuth: -102 } as const;

export class NoZooKeeper extends Error {}

/** Undefined if there is no such node. */
async function readNode(address: Address, path: string, signal: AbortSignal): Promise<Buffer | undefined> {
  const socket = new FramedSocket("ZooKeeper", address, signal);
  try {
    // A new session: its version, last transaction, timeout, id and password.
    const zero = Buffer.alloc(8);
    await socket.ask(framed(int32(0), zero, int32(TIMEOUT_MS), zero, framed(zero, zero)), TIMEOUT_MS);
    const noWatch = Buffer.of(0);
    const question = framed(int32(1), int32(Operation.getData), framed(Buffer.from(path)), noWatch);
    // The call's number, a transaction, a code, and then the data after its size.
    const reply = await socket.ask(question, TIMEOUT_MS);
    await socket.ask(framed(int32(2), int32(Operation.closeSession)), TIMEOUT_MS);
    const code = reply.readInt32BE(12);
    if (code === Code.noNode) return undefined;
    if (code === Code.noAuth) throw new RunError(`${socket.name} lets nobody read ${path} without a login`);
    if (code !== 0) throw new Error(`${socket.name}: it refused to read ${path}, with code ${code}`);
    return reply.subarray(20, 20 + reply.readInt32BE(16));
  } finally {
    socket.close();
  }
}

/** Exchange's jobs have no key for it: Exchange reads the site file on Spark's class path. */
function siteZnode(): string | undefined {
  const { HBASE_CONF_DIR, SPARK_CONF_DIR, SPARK_HOME, HADOOP_CONF_DIR } = process.env;
  const rising = [HADOOP_CONF_DIR, SPARK_HOME && join(SPARK_HOME, "conf"), SPARK_CONF_DIR, HBASE_CONF_DIR];
  const files = rising.flatMap((folder) => (folder ? join(folder, "hbase-site.xml") : []));
  return readHadoopProperties(...files).get("zookeeper.znode.parent");
}

/** Asks the first of ZooKeeper's hosts that answers which server holds `hbase:meta`. */
export async function findMetaServer(source: HbaseSource, signal: AbortSignal): Promise<Address> {
  const parent = source.znode ?? siteZnode() ?? "/hbase";
  const path = `${parent}/meta-region-server`;
  const failures: string[] = [];
  for (const address of quorumOf(source.host, source.port) ?? []) {
    let data: Buffer | undefined;
    try {
      data = await readNode(address, path, signal);
      if (data === undefined && (await readNode(address, parent, signal)) === undefined) {
        throw new JobError(`ZooKeeper has no ${parent}: set znode to the cluster's zookeeper.znode.parent`);
      }
    } catch (error) {
      if (signal.aborted || error instanceof JobError || error instanceof RunError) throw error;
      failures.push(messageOf(error));
      continue;
    }
    if (data === undefined) throw new Error(`ZooKeeper has no ${path}, so HBase is not running`);
    // The writer's name comes first, after a mark and its size.
    const stored = data[0] === 0xff ? data.subarray(5 + data.readInt32BE(1)) : data;
    return messages.metaServer.decode(withoutMagic(stored)).server;
  }
  throw new NoZooKeeper(failures.join("; "));
}
