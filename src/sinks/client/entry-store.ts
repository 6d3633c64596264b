import { RunError } from "../../base/errors.js";
import { jsonMembers } from "../../base/json.js";
import { formatAddress } from "../../cluster/address.js";
import { clusterDigest } from "../../cluster/graph-identity.js";
import { isDraftOf } from "../../files/drafts.js";
import type { FileInfo } from "../../files/file-store.js";
import { joinLocation, parentLocation } from "../../files/location.js";
import { readWhole } from "../../files/read-whole.js";
import { storeFor } from "../../files/store-for.js";
import type { Entry } from "../../job/job.js";
import type { ClientRun } from "./client-run.js";
import { storedNameOf } from "./entry-identity.js";
import type { RenderingContext } from "./rendering.js";

const FORMAT = 1;

export type StateContext = RenderingContext &
  Pick<ClientRun, "entries" | "emit" | "signal" | "openEntry" | "startSeconds">;

type Stored = Record<string, unknown>;

/** A small JSON file that an entry keeps between runs, in a folder that other jobs and other clusters may share. */
export class EntryStore<Content extends object> {
  /** The first cluster to use the folder has the plain name, and any other a name of its own. */
  location: string;
  file?: FileInfo;
  /** What `read` found, while it holds. Without it all rows are sent, which loses none. */
  content?: Content;
  /** There is a file, and it does not hold. */
  isIgnored = false;
  private readonly ownLocation: string;

  constructor(
    private readonly run: StateContext,
    entry: Entry,
    folder: string,
    private readonly what: "checkpoint" | "watermark" | "stream",
    name = storedNameOf(entry, run.entries, run.job.nebula.space),
  ) {
    this.location = joinLocation(folder, `${name}.${what}.json`);
    this.ownLocation = joinLocation(folder, `${name}-${clusterDigest(run.job.nebula)}.${what}.json`);
  }

  /** To be called before anything else, as it settles the location. */
  async read(isSound: (content: Partial<Content>) => boolean): Promise<void> {
    const store = await storeFor(this.location, this.run.job);
    const own = await store.stat(this.ownLocation);
    if (own !== undefined) this.location = this.ownLocation;
    this.file = own ?? (await store.stat(this.location));
    if (this.file === undefined) return;
    const stored: Stored = jsonMembers((await readWhole(store, this.location)).toString());
    if (typeof stored.format === "number" && stored.format > FORMAT) {
      throw new RunError(`${this.location} was written by a newer nebula-bulk. Upgrade, or remove the file.`);
    }
    if (stored.format !== FORMAT || !Array.isArray(stored.hosts) || !isSound(stored as Partial<Content>)) {
      this.ignore("it is damaged");
    } else if (!this.isOfThisCluster(stored)) {
      this.warn("it was made for another cluster");
      this.location = this.ownLocation;
    } else if (stored.spaceId !== this.destination.spaceId) {
      this.ignore("the space has been created anew since");
    } else {
      this.content = stored as Content;
    }
  }

  ignore(why: string): void {
    this.warn(why);
    this.content = undefined;
    this.isIgnored = true;
  }

  async write(content: Content): Promise<void> {
    const text = JSON.stringify({ format: FORMAT, ...this.destination, ...content });
    // Witnesses are ids from the source.
    await (await storeFor(this.location, this.run.job)).write(this.location, `${text}\n`, { isPrivate: true });
  }

  async remove(): Promise<void> {
    this.content = undefined;
    const store = await storeFor(this.location, this.run.job);
    await store.remove(this.location);
    // The folder may be closed to listing, and a draft that stays does no harm.
    for (const { location } of await store.list(parentLocation(this.location)).catch(() => [])) {
      if (isDraftOf(location, this.location)) await store.remove(location);
    }
  }

  private warn(why: string): void {
    this.run.emit({
      kind: "warning",
      message: `the ${this.what === "stream" ? "record" : this.what} ${this.location} is ignored, as ${why}`,
    });
  }

  /** One graphd in common is enough, as they come and go. Older files name no ports. */
  private isOfThisCluster(stored: Stored): boolean {
    const member = "addresses" in stored ? "addresses" : "hosts";
    const theirs = stored[member];
    return Array.isArray(theirs) && this.destination[member].some((ours) => theirs.includes(ours));
  }

  private get destination(): { space: string; spaceId: number; hosts: string[]; addresses: string[] } {
    const { space, graph } = this.run.job.nebula;
    const spaceId = this.run.target.snapshot.space.id;
    return { space, spaceId, hosts: graph.map(({ host }) => host), addresses: graph.map(formatAddress) };
  }
}
