import { readFileSync } from "node:fs";
import { JobError, messageOf } from "../../base/errors.js";
import { jsonMembers } from "../../base/json.js";
import type { PulsarSource } from "./source.js";

/** Each address in a list such as `pulsar://a:6650,b:6650`. */
function urlsIn(list: string, scheme: RegExp): URL[] | undefined {
  const [start] = scheme.exec(list) ?? [];
  if (start === undefined) return undefined;
  const urls = list
    .slice(start.length)
    .split(/\s*[,;]\s*/)
    .map((host) => start + host.replace(scheme, ""));
  return urls.every((url) => URL.canParse(url) && new URL(url).hostname) ? urls.map((url) => new URL(url)) : undefined;
}

export function brokersOf({ service }: PulsarSource): URL[] {
  const urls = urlsIn(service, /^pulsar(\+ssl)?:\/\//);
  if (urls) return urls;
  throw new JobError(
    'service must be the address of the binary protocol, such as "pulsar://host:6650" or "pulsar+ssl://host:6651"',
  );
}

export function adminsOf({ admin }: PulsarSource): URL[] {
  const urls = urlsIn(admin, /^https?:\/\//);
  if (urls) return urls;
  throw new JobError('admin must be the address of the admin API, such as "http://host:8080"');
}

/** A topic, or a pattern of them, as `tenant/namespace/name`. */
export function pathOf(topic: string): string {
  if (topic.startsWith("non-persistent://"))
    throw new JobError(
      `${topic} is not supported: a non-persistent topic drops the messages that a reader is not ready for`,
    );
  const path = topic.replace(/^persistent:\/\//, "");
  if (!path.includes("/")) return `public/default/${path}`;
  if (/^[^/]+\/[^/]+\/[^/]+$/.test(path)) return path;
  throw new JobError(`${topic} is no topic's name: write it like people or "persistent://tenant/namespace/people"`);
}

export function patternOf(topicsPattern: string): { namespace: string; names: RegExp } {
  const [tenant, namespace, name] = pathOf(topicsPattern).split("/");
  try {
    // In Unicode mode, what only Java knows is an error and not some other pattern. But Java may escape any sign.
    const pattern = name?.replace(/\\(.)/g, (whole, sign) =>
      /[-_:=]/.test(sign) ? `\\x${sign.charCodeAt(0).toString(16)}` : whole,
    );
    return { namespace: `${tenant}/${namespace}`, names: new RegExp(`^(?:${pattern})$`, "u") };
  } catch (error) {
    throw new JobError(`topicsPattern cannot be read: ${messageOf(error)}`);
  }
}

function pluginOf({ authPlugin, authParams, service }: PulsarSource): "token" | "tls" | undefined {
  const name = authPlugin?.split(".").at(-1);
  if (name === "AuthenticationDisabled" || (name === undefined && authParams === undefined)) return undefined;
  if (name === undefined || authParams === undefined)
    throw new JobError("a login needs both pulsar.client.authPluginClassName and pulsar.client.authParams in options");
  if (name === "AuthenticationToken") return "token";
  if (name !== "AuthenticationTls")
    throw new JobError(`${name} is not supported: log in with AuthenticationToken or AuthenticationTls`);
  if (!service.startsWith("pulsar+ssl")) throw new JobError(`${name} needs a service that begins with pulsar+ssl://`);
  return "tls";
}

/** One of `authParams`, which are JSON or else `name:value,name:value`. */
function parameter(parameters: string, name: string): string {
  const value = parameters.startsWith("{")
    ? jsonMembers(parameters)[name]
    : new RegExp(`(?:^|,)\\s*${name}:([^,]+)`).exec(parameters)?.[1];
  if (typeof value === "string") return value.trim();

  throw new JobError(`pulsar.client.authParams gives no ${name}`);
}

function contentOf(path: string, what: string): Buffer {
  try {
    return readFileSync(path.replace(/^file:(\/\/)?/, ""));
  } catch (error) {
    throw new JobError(`${what} cannot be read: ${messageOf(error)}`);
  }
}

export interface Login {
  readonly method?: "token" | "tls";
  readonly token?: string;
  readonly tls: { readonly ca?: Buffer; readonly cert?: Buffer; readonly key?: Buffer };
}

/** Reads the files anew each time, since tokens and certificates are renewed while a stream runs. */
export function loginOf(source: PulsarSource): Login {
  const { authParams = "", trustedCertificates } = source;
  const method = pluginOf(source);
  const ca = trustedCertificates === undefined ? undefined : contentOf(trustedCertificates, "tlsTrustCertsFilePath");
  if (method === "tls") {
    const [cert, key] = ["tlsCertFile", "tlsKeyFile"].map((name) => contentOf(parameter(authParams, name), name));
    return { method, tls: { ca, cert, key } };
  }
  if (method === undefined) return { tls: { ca } };
  const given = authParams.startsWith("{") ? parameter(authParams, "token") : authParams;
  return {
    method,
    token: given.startsWith("file:") ? contentOf(given, "the token").toString().trim() : given,
    tls: { ca },
  };
}

export function checkSettings(source: PulsarSource): void {
  brokersOf(source);
  adminsOf(source);
  pluginOf(source);
  source.topics.forEach(pathOf);
  if (source.topicsPattern !== undefined) patternOf(source.topicsPattern);
}
