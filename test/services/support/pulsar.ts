import { createHmac, randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { vi } from "vitest";
import { ROOT } from "../../support/jobs.js";
import { lightJvm, mavenClassPath } from "./install.js";
import { freePorts, loopback, loopbackCertificate, scratchFolder, startServer } from "./server.js";

const version = "3.0.7";

function tokenOf(subject: string, key: Buffer) {
  const signed = [{ alg: "HS256" }, { sub: subject }]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  return `${signed}.${createHmac("sha256", key).update(signed).digest("base64url")}`;
}

/** Starts a real Pulsar broker and a producer. Anyone may do anything but a `stranger`, whose token is good for nothing. */
export async function startPulsar() {
  const classPath = await mavenClassPath("pulsar", [`org.apache.pulsar:pulsar-broker:${version}`], {
    versionsOf: `org.apache.pulsar:pulsar:${version}`,
    without: ["io.etcd:*", "io.grpc:*", "*:jetcd-core-shaded"],
  });
  const folder = scratchFolder("pulsar");
  const [open, encrypted, web, feederPort] = await freePorts(4);
  const { certificateFile } = await loopbackCertificate(folder);
  const keyFile = join(folder, "private.key");
  const secret = randomBytes(32);
  const providers = ["Token", "Tls"].map(
    (name) => `org.apache.pulsar.broker.authentication.AuthenticationProvider${name}`,
  );
  const settings = {
    clusterName: "standalone",
    bindAddress: loopback,
    advertisedAddress: loopback,
    brokerServicePort: open,
    brokerServicePortTls: encrypted,
    webServicePort: web,
    tlsCertificateFilePath: certificateFile,
    tlsTrustCertsFilePath: certificateFile,
    tlsKeyFilePath: keyFile,
    authenticationEnabled: true,
    authenticationProviders: providers.join(),
    tokenSecretKey: `data:;base64,${secret.toString("base64")}`,
    authorizationEnabled: true,
    anonymousUserRole: "anyone",
    superUserRoles: `anyone,loader,${loopback}`,
    managedLedgerDefaultEnsembleSize: 1,
    managedLedgerDefaultWriteQuorum: 1,
    managedLedgerDefaultAckQuorum: 1,
    managedLedgerMaxEntriesPerLedger: 500,
    managedLedgerMinLedgerRolloverTimeMinutes: 0,
    defaultRetentionTimeInMinutes: -1,
    defaultRetentionSizeInMB: -1,
    defaultNumberOfNamespaceBundles: 1,
    brokerDeleteInactiveTopicsEnabled: false,
    loadBalancerEnabled: false,
    allowLoopback: true,
    journalSyncData: false,
    diskUsageThreshold: 0.999,
    diskUsageWarnThreshold: 0.999,
    dbStorage_writeCacheMaxSizeMb: 32,
    dbStorage_readAheadCacheMaxSizeMb: 32,
  };
  const file = join(folder, "standalone.conf");
  writeFileSync(
    file,
    Object.entries(settings)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(""),
  );
  const opens = ["java.io", "java.nio", "java.util.zip", "sun.net", "jdk.internal.misc"].map(
    (name) => `--add-opens=java.base/${name}=ALL-UNNAMED`,
  );
  const java = [...lightJvm(768), ...opens, `-Djava.io.tmpdir=${folder}`, "-cp", classPath];
  const [service, adminUrl] = [`pulsar://${loopback}:${open}`, `http://${loopback}:${web}`];

  async function ask(url: string, method: string, body?: unknown) {
    const answer = await fetch(url, {
      method,
      body: JSON.stringify(body),
      headers: { "content-type": "application/json" },
    });
    const text = await answer.text();
    if (!answer.ok) throw new Error(`${url}: ${answer.status} ${text}`);
    return text === "" ? undefined : JSON.parse(text);
  }
  const start = () =>
    startServer({
      name: "pulsar",
      command: "java",
      args: [...java, "org.apache.pulsar.PulsarStandaloneStarter", "-c", file, "-nfw", "-nss"],
      folder,
      ready: () => ask(`${adminUrl}/admin/v2/namespaces/public/default`, "GET"),
    });
  const source = join(ROOT, "test/services/support/PulsarFeeder.java");
  let [server, feeder] = await Promise.all([
    start(),
    startServer({
      name: "feeder",
      command: "java",
      args: [...java, source, service, `${feederPort}`],
      folder,
      ready: feederPort,
    }),
  ]);
  return {
    service,
    adminUrl,
    encryptedService: `pulsar+ssl://${loopback}:${encrypted}`,
    certificateFile,
    keyFile,
    token: (subject: string) => tokenOf(subject, secret),
    /** Calls the admin API below the default namespace's topics. */
    admin: (method: string, path: string, body?: unknown) =>
      ask(`${adminUrl}/admin/v2/persistent/public/default/${path}`, method, body),
    publish: (order: object): Promise<string[]> => ask(`http://${loopback}:${feederPort}`, "POST", order),
    async restart() {
      await server.stop();
      server = await start();
      // The broker can answer before it has found its bookie again, and may refuse to store messages until then.
      const probe = { topic: `probe-${randomBytes(4).toString("hex")}`, messages: [{ value: "x" }] };
      await vi.waitFor(() => ask(`http://${loopback}:${feederPort}`, "POST", probe), {
        timeout: 120_000,
        interval: 500,
      });
    },
    stop: () => Promise.all([server.stop(), feeder.stop()]),
  };
}
