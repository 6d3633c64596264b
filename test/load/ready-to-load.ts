import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TlsOptions } from "node:tls";
import { afterAll, expect, onTestFinished } from "vitest";
import type { Job, LoadSettings } from "../../src/job/job.js";
import { type LoadOptions, loadOutput } from "../../src/load/load-output.js";
import { partitionOf } from "../../src/native/keys.js";
import { listening } from "../cluster/recordings.js";
import { expectedPairs, GOLDEN, runIn } from "../support/jobs.js";
import { type StandIn, startStandIn } from "../support/stand-in.js";
import { linesOn } from "../support/stand-in-storage.js";

interface Options {
  replicas?: number;
  storageHosts?: number;
  dataPathsPerHost?: number;
  graphds?: number;
  serverVersion?: string;
  tls?: TlsOptions;
  /** Changes a copy of the case before its job runs. */
  edit?: (folder: string) => void;
}

const scratch = mkdtempSync(join(tmpdir(), "nebula-bulk-load-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const outputs = new Map<string, string>();

async function makeOutput(name: string, { serverVersion, edit }: Options) {
  const folder = mkdtempSync(join(scratch, name));
  cpSync(join(GOLDEN, name), folder, { recursive: true });
  edit?.(folder);
  const set = [
    `nebula.error.output=${folder}/errors`,
    ...(serverVersion ? [`nebula.serverVersion=${serverVersion}`] : []),
  ];
  await runIn(folder, "job.conf", { set, threads: 1 });
  return join(folder, "out");
}

export function flipByte(file: string) {
  const bytes = readFileSync(file);
  bytes[20] ^= 1;
  writeFileSync(file, bytes);
}

function downloadFolders({ hosts }: StandIn["state"]) {
  const folders = hosts.flatMap((host) => host.partitions.map((partition) => join(host.rootOf(partition), "download")));
  return [...new Set(folders)].filter((folder) => existsSync(folder));
}

/** The files in the download folders. */
export const filesToIngest = (state: StandIn["state"]) =>
  downloadFolders(state)
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((entry) => join(folder, String(entry))))
    .filter((path) => statSync(path).isFile())
    .sort();

/** A golden case's output, and an empty stand-in cluster that has its space. */
export async function readyToLoad(name: string, options: Options = {}) {
  const key = `${name} ${options.serverVersion} ${options.edit}`;
  const made = outputs.get(key) ?? (await makeOutput(name, options));
  outputs.set(key, made);
  const manifest = JSON.parse(readFileSync(join(made, "manifest.json"), "utf8"));
  const snapshot = structuredClone(manifest.snapshot);
  snapshot.space.replicas = options.replicas ?? 1;
  const standIn = await startStandIn({ ...options, snapshot, vertexKeys: manifest.vertexKeys });
  onTestFinished(() => standIn.close());
  const { state, settings } = standIn;
  const output = join(standIn.folder, "out");
  cpSync(made, output, { recursive: true });
  const context = listening();

  const ingestions = () => state.statements.filter((statement) => statement.endsWith("INGEST")).length;

  return {
    ...standIn,
    ...context,
    output,
    manifest,
    leftOver: () => filesToIngest(state),
    ingestions,
    load(flags: LoadOptions = {}, load: Partial<LoadSettings> = {}, from = output, rest: Partial<Job> = {}) {
      return loadOutput(
        { ...standIn.job({ output: from, load: { ...settings.load, ...load } }), ...rest },
        flags,
        context,
      );
    },
    expectUntouched() {
      expect([ingestions(), downloadFolders(state)]).toEqual([0, []]);
    },
    /** Every host holds just what the real server held of its partitions. */
    async expectAllPairs() {
      for (const host of state.hosts) {
        const lines = await linesOn(host);
        const held = (line: string) =>
          host.partitions.includes(partitionOf(Buffer.from(line.slice(0, 8), "hex").toString("latin1")));
        expect(lines.sort()).toEqual(expectedPairs(join(GOLDEN, name)).filter(held).sort());
      }
    },
  };
}
