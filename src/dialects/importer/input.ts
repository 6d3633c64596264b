// Where a source's files are.

import { isIP } from "node:net";
import path from "node:path";
import { jsonValue } from "../../base/json.js";
import type { StoreAccess } from "../../files/file-store.js";
import { joinLocation } from "../../files/location.js";
import { type KerberosLogin, loginOfEnvironment } from "../../kerberos/context.js";
import { usualSource } from "../../sources/source-messages.js";
import type { Keys } from "./keys.js";

export interface Input {
  readonly path: string;
  /** Unset for local files. */
  readonly access?: StoreAccess;
}

export const EXAMPLE_PATH = `/data/people.${usualSource}`;
const MAX_PORT = 65_535;

/** Go's `*` also matches a name that starts with `_`, which ours would skip. */
const asGlob = (pattern: string): string => pattern.replaceAll("/*", "/{,_}*");

export const localInput = (written: string, folder: string): Input => ({ path: asGlob(path.resolve(folder, written)) });

function urlAt(keys: Keys, key: string, text = keys.filled(key)): URL | undefined {
  if (text === undefined) return undefined;
  const url = text.includes("://") ? text : `https://${text}`;
  return /^https?:/i.test(url) && URL.canParse(url) ? new URL(url) : keys.fail(key, "must be an http or https address");
}

/** Its name has no login and no query, as either may be a secret. */
export function httpInput(keys: Keys, written: string): Input {
  const url = urlAt(keys, "path", written);
  if (url === undefined) return { path: "" };
  return {
    path: url.origin + url.pathname,
    access: { kind: "http", url: url.href },
  };
}

function objectIn(keys: Keys, store: string): { bucket: string; key: string; location: string } {
  const bucket = keys.required(`${store}.bucket`, "my-bucket");
  const key = keys.required(`${store}.key`, EXAMPLE_PATH).replace(/^\/+/, "");
  return { bucket, key, location: `${store === "gcs" ? "gs" : store}://${bucket}/${key}` };
}

/** OSS answers S3's requests too, but only with the bucket in the host's name. */
function readBucket(keys: Keys, store: "s3" | "oss"): Input {
  const { key, location } = objectIn(keys, store);
  if (/(?:^|\/)\.{0,2}\//.test(key)) keys.fail(`${store}.key`, "has //, /./ or /../ in it, which is not supported");
  const endpoint = urlAt(keys, `${store}.endpoint`);
  const [accessKey, secretKey] = [keys.filled(`${store}.accessKeyID`), keys.filled(`${store}.accessKeySecret`)];
  if (store === "oss") keys.required("oss.endpoint", "https://oss-cn-hangzhou.aliyuncs.com");
  if (store === "oss" || accessKey || secretKey) {
    for (const name of ["accessKeyID", "accessKeySecret"]) keys.required(`${store}.${name}`, '"..."');
  }
  const host = endpoint?.hostname ?? "";
  const own =
    store === "s3"
      ? { region: keys.filled("s3.region"), sessionToken: keys.filled("s3.token"), pathStyle: true }
      : { region: /oss-([\w-]+?)(?:-internal)?\./.exec(host)?.[1] ?? "oss", pathStyle: isIP(host) !== 0 };
  return { path: location, access: { kind: "s3", endpoint: endpoint?.href, accessKey, secretKey, ...own } };
}

const isJson = (text: string): boolean => typeof jsonValue(text) === "object";

function readGcs(keys: Keys): Input {
  const { bucket, key, location } = objectIn(keys, "gcs");
  const origin = urlAt(keys, "gcs.endpoint")?.origin ?? "https://storage.googleapis.com";
  const [file, json] = [keys.filled("gcs.credentialsFile"), keys.filled("gcs.credentialsJSON")];
  if (json && !isJson(json)) keys.fail("gcs.credentialsJSON", "is not JSON: paste the whole key file in single quotes");
  const isAnonymous = keys.boolean("gcs.withoutAuthentication");
  const login = file ? { credentialsFile: path.resolve(file) } : json ? { credentialsJson: json } : { isAnonymous };
  const url = [origin, ...[bucket, ...key.split("/")].map(encodeURIComponent)].join("/");
  return { path: location, access: { kind: "gcs", url, ...login } };
}

function readServerFile(keys: Keys, kind: "ftp" | "sftp"): Input {
  const server = {
    host: keys.required(`${kind}.host`, "files.example.com"),
    port: keys.integer(`${kind}.port`, 1, MAX_PORT) ?? (kind === "ftp" ? 21 : 22),
    path: keys.required(`${kind}.path`, EXAMPLE_PATH),
    user: keys.filled(`${kind}.user`),
    password: keys.filled(`${kind}.password`),
  };
  const location = `${kind}://${server.host}:${server.port}${server.path.startsWith("/") ? "" : "/~/"}${server.path}`;
  if (kind === "ftp") return { path: location, access: { kind, ...server } };
  const [keyFile, knownHostsFile] = ["sftp.keyFile", "sftp.knownHostsFile"].map((key) => keys.filled(key));
  const login = {
    keyFile: keyFile && path.resolve(keyFile),
    knownHostsFile: knownHostsFile && path.resolve(knownHostsFile),
    keyData: keys.filled("sftp.keyData"),
    passphrase: keys.filled("sftp.passphrase"),
  };
  return { path: location, access: { kind, ...server, ...login } };
}

/** As in the importer, `servicePrincipalName` turns Kerberos on. Its value, the RPC service's, is not used. */
function readKerberos(keys: Keys): KerberosLogin | undefined {
  keys.accept("hdfs.dataTransferProtection", "hdfs.disablePAFXFAST");
  const files = ["keyTabFile", "ccacheFile", "krb5ConfigFile"].map((name) => keys.filled(`hdfs.${name}`));
  const [keytab, cache, configFile] = files.map((file) => file && path.resolve(file));
  const password = keys.filled("hdfs.password");
  if (!keys.filled("hdfs.servicePrincipalName")) return undefined;
  if (password)
    keys.fail("hdfs.password", "cannot log in to Kerberos here: give keyTabFile or ccacheFile in its place");
  if (keytab) return { principal: keys.filled("hdfs.user"), keytab, configFile };
  return cache ? { cache, configFile } : { ...loginOfEnvironment(), configFile };
}

function readHdfs(keys: Keys): Input {
  const kerberos = readKerberos(keys);
  const nameNodes = (keys.text("hdfs.address") ?? "").split(/\s*,\s*/);
  const location = joinLocation(`hdfs://${nameNodes[0]}/`, keys.required("hdfs.path", EXAMPLE_PATH));
  return { path: asGlob(location), access: { kind: "hdfs", nameNodes, user: keys.filled("hdfs.user"), kerberos } };
}

/** In the order in which the importer looks for them. */
const STORES: Readonly<Record<string, (keys: Keys) => Input>> = {
  s3: (keys) => readBucket(keys, "s3"),
  oss: (keys) => readBucket(keys, "oss"),
  ftp: (keys) => readServerFile(keys, "ftp"),
  sftp: (keys) => readServerFile(keys, "sftp"),
  hdfs: readHdfs,
  gcs: readGcs,
};

/** Of a source of version 4. */
export function readInput(keys: Keys, folder: string): Input {
  const read = Object.entries(STORES).find(([name]) => keys.peek(name) !== undefined)?.[1];
  return read ? read(keys) : localInput(keys.required("path", EXAMPLE_PATH), folder);
}
