import { formatAddress, parseAddress } from "../../cluster/address.js";
import { fetchSchemas } from "../../cluster/fetch-schemas.js";
import { versionOf } from "../../cluster/fetch-target.js";
import { MetaClient } from "../../cluster/meta-client.js";
import { metaService } from "../../cluster/meta-service.js";
import { byHost } from "../../cluster/placement.js";
import { StorageClient } from "../../cluster/storage-client.js";
import { fetchStorageFlags } from "../../cluster/storage-flags.js";
import type { NebulaSettings } from "../../job/job.js";
import { writesVertexKeys } from "../../job/read-target.js";
import type { BatchSource, SourceRequest } from "../batch-source.js";
import { sideBySide } from "../stored/side-by-side.js";
import { findStoredType } from "../stored/stored-type.js";
import { entryError } from "../wanted-columns.js";
import { scanPartitions } from "./scan-partitions.js";
import { pageRequests } from "./scan-request.js";
import type { SpaceSource } from "./source.js";

/**
 * Two clusters often call their hosts alike, so the job's ways to its storage hosts would lead a scan of another cluster
 * to the wrong data.
 */
function settingsFor({ meta, storageAddresses, tls }: SpaceSource, job: NebulaSettings): NebulaSettings {
  const isOwn = meta === undefined || job.meta.some((address) => meta.includes(formatAddress(address)));
  const load = isOwn ? job.load : { ssh: { options: [], hosts: {} } };
  return {
    ...job,
    meta: meta?.flatMap((text) => parseAddress(text) ?? []) ?? job.meta,
    serverVersion: isOwn ? job.serverVersion : undefined,
    tls: tls ?? (isOwn ? job.tls : { graph: false, meta: false, sign: "ca" }),
    load: storageAddresses ? { ...load, storageAddresses } : load,
  };
}

export async function openSpace(request: SourceRequest, source: SpaceSource): Promise<BatchSource> {
  const { signal, emit } = request;
  const settings = settingsFor(source, request.job.nebula);
  if (settings.meta.length === 0) {
    throw entryError(request, 'the cluster to read is not named: add meta: ["host:9559"], or nebula.address.meta');
  }
  const cluster = settings.meta.map(formatAddress).join(",");

  /** A client takes one call at a time, and lanes may ask together. */
  async function askMeta<T>(stop: AbortSignal, ask: (meta: MetaClient) => Promise<T>): Promise<T> {
    const meta = new MetaClient(settings, stop);
    return ask(meta).finally(() => meta.close());
  }
  const schemas = await askMeta(signal, (meta) => fetchSchemas(meta, source.space));
  if (schemas === undefined)
    throw entryError(request, `the cluster at ${cluster} has no space ${source.space} to read`);
  const { id: spaceId, partitions } = schemas.space;
  const type = findStoredType(request, schemas, source.label);
  const serverVersion = versionOf(await askMeta(signal, (meta) => meta.hosts("storage")), { settings, emit });
  const requestFor = pageRequests(request, schemas.space, serverVersion, type);
  const locate = async (stop: AbortSignal) =>
    byHost(await askMeta(stop, (meta) => meta.call(metaService.getPartsAlloc, { spaceId })));
  const hosts = await locate(signal);
  new StorageClient(settings, signal).requireDistinct(hosts);
  const isFirst = request.job.entries.find((entry) => entry.source.kind === source.kind)?.key === request.entry.key;
  const flags = isFirst && hosts[0] ? await fetchStorageFlags(hosts[0].address, settings, signal) : undefined;
  if (isFirst && writesVertexKeys(serverVersion, flags?.vertexKeys ?? false)) {
    const message = `Any vertices of ${source.space} that have no tag are left out, as the server cannot list them`;
    emit({ kind: "warning", message });
  }

  const origin = `nebula://${cluster}/${source.space}: ${source.label}`;
  const scan = { origin, settings, hosts, locate, requestFor, hasAnswered: false };
  return {
    read: () =>
      sideBySide({
        origin,
        parts: Array.from({ length: partitions }, (_, place) => place + 1),
        atOnce: source.scans,
        signal,
        read: (own, stop) => scanPartitions(scan, own, stop),
      }),
    close: async () => {},
  };
}
