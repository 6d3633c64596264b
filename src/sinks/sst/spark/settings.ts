import { JobError } from "../../../base/errors.js";
import type { Job } from "../../../job/job.js";
import { SOURCE_TYPES } from "../../../sources/registry.js";
import { maskSecrets } from "../../../sources/secrets.js";
import { isReadBySpark } from "./spark-sources.js";

type Settings = Record<string, string>;

/** What the job, the command line and spark-defaults.conf may each change. */
const DEFAULTS: Settings = {
  // Blocks already share their keys' prefixes, and packing them again costs more time than it saves.
  "spark.shuffle.compress": "false",
  // They carry their own checksums too.
  "spark.shuffle.checksum.enabled": "false",
  // Spark's writer for few partitions writes everything twice, and in small pieces.
  "spark.shuffle.sort.bypassMergeThreshold": "0",
  "spark.shuffle.file.buffer": "256k",
  // The cache would mean a second copy of Node for each executor.
  "spark.files.useFetchCache": "false",
  // Samples and table lists grow with the data.
  "spark.driver.maxResultSize": "0",
};

/** Where the JVMs only pass blocks on, page faults and the optimizing compiler are most of what they cost. */
const QUICK_JVM = "-XX:TieredStopAtLevel=1 -XX:+IgnoreUnrecognizedVMOptions -XX:+UseTransparentHugePages";
const EXECUTOR_HEAP = [
  // Blocks are garbage at once, and a small nursery uses the same memory for them again and again.
  "-Xmn64m",
  // G1 frees the shuffle's pages, which Spark would use again. This asks for the serial collector, but yields to one
  // that the user names, where a second name would keep the JVM from starting.
  "-XX:+NeverActAsServerClassMachine",
  // Those pages are then never copied, and loading Spark's classes causes no full collection.
  "-XX:PretenureSizeThreshold=1m -XX:MetaspaceSize=256m",
].join(" ");

export interface SparkSettings {
  /** For spark-submit's command line. */
  readonly open: Settings;
  /** Set within the driver, where nothing else has set them. */
  readonly settings: Settings;
  /** Hadoop's own configuration, which Spark neither shows nor logs. */
  readonly hadoop: Settings;
  /** For the driver's JVM. The user's own options come later, and so win. */
  readonly javaOptions: string;
}

function givenOf(settings: Record<string, string | boolean | undefined>): Settings {
  return Object.fromEntries(
    Object.entries(settings).flatMap(([key, value]) => (value === undefined ? [] : [[key, `${value}`]])),
  );
}

function s3Settings({ s3 }: Job): Settings {
  return givenOf({
    "fs.s3a.endpoint": s3.endpoint,
    "fs.s3a.endpoint.region": s3.region,
    "fs.s3a.access.key": s3.accessKey,
    "fs.s3a.secret.key": s3.secretKey,
    "fs.s3a.session.token": s3.sessionToken,
    "fs.s3a.path.style.access": s3.pathStyle,
  });
}

/** Sorts the job's blocks by the way in which each setting may travel. */
export function sparkSettings(job: Job, master: string | undefined): SparkSettings {
  const ofSources = Object.entries(SOURCE_TYPES).flatMap(([kind, type]) => {
    const isUsed = job.entries.some((entry) => entry.source.kind === kind && isReadBySpark(entry));
    return type.spark?.settings?.(job.blocks[kind] ?? {}, isUsed) ?? [];
  });
  const all = givenOf({
    "spark.app.name": `nebula-bulk ${job.nebula.space}`,
    ...Object.assign({}, ...ofSources.map(({ spark }) => spark)),
    ...job.spark,
  });
  const open: Settings = {};
  const javaOptions = job.entries.some(isReadBySpark) ? "" : QUICK_JVM;
  const settings: Settings = {
    ...DEFAULTS,
    "spark.executor.defaultJavaOptions": javaOptions && `${javaOptions} ${EXECUTOR_HEAP}`,
  };
  const hadoop = givenOf(Object.assign({}, ...ofSources.map((one) => one.hadoop), s3Settings(job)));
  for (const [key, value] of Object.entries(all)) {
    const isSecret = maskSecrets(value, job) !== value;
    const hadoopKey = /^spark\.(?:hadoop\.|(?=fs\.s3a\.))(.*)$/.exec(key)?.[1];
    if (isSecret && hadoopKey !== undefined) hadoop[hadoopKey] = value;
    else settings[key] = value;
    if (!isSecret || key === "spark.master") open[key] = value;
  }
  if (master !== undefined) open["spark.master"] = master;
  return { open, settings, hadoop, javaOptions };
}

/** Refuses what only a plain spark-submit can do, and a run that would silently stay on this machine. */
export function checkSubmittable({ open }: SparkSettings): void {
  if (open["spark.master"] === undefined) {
    throw new JobError(
      "--engine spark needs --master URL, such as yarn or spark://HOST:7077, or spark.master in the job",
    );
  }
  if (open["spark.submit.deployMode"] === "cluster") {
    throw new JobError(
      "--engine spark runs Spark's driver here. For cluster mode use spark-submit, as docs/spark.md shows",
    );
  }
}
