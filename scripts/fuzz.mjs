// Runs the fuzzers in test/fuzz under ASan and UBSan: node scripts/fuzz.mjs [SECONDS [TARGET...]]
// Each runs for SECONDS from a fixed seed. Its corpus and any failing input are kept in build/fuzz.
// Some link the codecs that `npm run build` makes.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const compiler = process.env.FUZZ_CXX ?? "clang++";
const snappy = ["snappy-1.1.7", "linux"].map((name) => `-isystemnode_modules/rocksdb/deps/snappy/${name}`);
const codecs = ["zstd-napi/deps/zstd/lib", "lmdb/dependencies/lz4/lib"].map((path) => `-isystembuild/packages/${path}`);
const rocksdb = "-isystemnode_modules/rocksdb/deps/rocksdb/rocksdb/include";
const flags = [
  "-std=c++17",
  "-O1",
  "-gline-tables-only",
  "-ffp-contract=off",
  "-Inative",
  "-I.",
  ...snappy,
  ...codecs,
  rocksdb,
];
const sanitizers = ["-fsanitize=fuzzer,address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"];
const folder = "build/fuzz";

const filesIn = (path) =>
  readdirSync(path, { recursive: true })
    .map((name) => join(path, name))
    .filter((file) => statSync(file).isFile())
    .sort();
const seedLines = (name) => readFileSync(`test/fuzz/${name}.seeds`, "utf8").trimEnd().split("\n");

const targets = {
  values: { part: "convert", maxLength: 96, seeds: () => seedLines("values").map((line) => `\0${line}`) },
  geography: { part: "convert", maxLength: 400, seeds: () => seedLines("geography") },
  expressions: {
    part: "convert",
    maxLength: 160,
    seeds: () => seedLines("expressions"),
    // Without those that only call a library.
    needs: [
      ...filesIn("native/expr").filter((file) => /(?<!hashes|regex|letter_case|program)\.cc$/.test(file)),
      ...["cell_readings", "rejects"].map((name) => `native/read/${name}.cc`),
    ],
  },
  text: {
    part: "text",
    maxLength: 300,
    seeds: () => seedLines("text").map((line) => JSON.parse(line)),
    needs: ["native/convert/utf8.cc"],
  },
  blocks: {
    part: "compress",
    maxLength: 600,
    seeds: () => [
      "\x09\x2e\x06a\x09\x2e\x06b".repeat(6),
      "\0".repeat(48),
      "\0\x0b\x14abc, then the same for the rest 00".repeat(9),
    ],
    needs: ["build/rocksdb/snappy.o"],
  },
  tables: {
    part: "compress",
    maxLength: 400,
    seeds: () => [0, 1, 2].map((seed) => Buffer.from(Array.from({ length: 90 }, (_, at) => at ** seed * 37))),
    libraries: ["-ldl", "-Wl,--gc-sections", "-Wl,--wrap=_ZN6snappy11RawCompressEPKcmPcPm"],
    get needs() {
      return [
        ...["block_file", "table_properties", "table_writer"].map((name) => `native/sst/${name}.cc`),
        ...["file", "file_writer", "pages"].map((name) => `native/base/${name}.cc`),
        ...filesIn("build/rocksdb").filter((file) => file.endsWith(".o")),
      ];
    },
  },
  parquet: {
    part: "parquet",
    maxLength: 16_000,
    seeds: () =>
      ["samples", "typed", "spark"]
        .flatMap((name) => filesIn(`test/sources/parquet/${name}`))
        .map((file) => readFileSync(file)),
    libraries: ["-lz", "-ldl"],
    get needs() {
      return [
        ...["native/base/file.cc", "native/base/pages.cc", "build/rocksdb/snappy.o"],
        ...["utf8", "format_number", "named_zone"].map((name) => `native/convert/${name}.cc`),
        ...filesIn("build/codecs").filter((file) => /(zstd|lz4)-.*\.o$/.test(file)),
      ];
    },
  },
  orc: {
    part: "orc",
    maxLength: 16_000,
    seeds: () =>
      ["samples", "spark"].flatMap((name) => filesIn(`test/sources/orc/${name}`)).map((file) => readFileSync(file)),
    libraries: ["-lz", "-ldl"],
    get needs() {
      return [compilePart("parquet"), ...targets.parquet.needs];
    },
  },
};

function run(command, args) {
  const { status, error } = spawnSync(command, args, { stdio: "inherit" });
  if (error) console.error(`Cannot run ${command}. The fuzzers need clang and its runtime (Debian: libclang-rt-dev).`);
  if (status !== 0) process.exit(1);
}

function isStale(output, inputs) {
  const built = statSync(output, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return inputs.some((input) => statSync(input).mtimeMs > built);
}

// As one unit a folder compiles several times faster than file by file.
function compilePart(part) {
  mkdirSync(folder, { recursive: true });
  const files = filesIn(`native/${part}`);
  const [unit, object] = [`${folder}/${part}.cc`, `${folder}/${part}.o`];
  if (isStale(object, [...files, ...filesIn("native/base"), ...filesIn("native/convert")])) {
    const includes = files.filter((file) => file.endsWith(".cc")).map((file) => `#include "${file}"\n`);
    writeFileSync(unit, includes.join(""));
    run(compiler, [...flags, ...sanitizers, "-c", unit, "-o", object]);
  }
  return object;
}

function fuzz(name, seconds) {
  const { part, maxLength, seeds, needs = [], libraries = [] } = targets[name];
  const [program, corpus] = [`${folder}/${name}`, `${folder}/${name}-corpus`];
  mkdirSync(corpus, { recursive: true });
  for (const [index, seed] of seeds().entries()) writeFileSync(`${corpus}/seed-${index}`, seed);
  const inputs = [`test/fuzz/${name}.cc`, compilePart(part), ...needs];
  if (isStale(program, inputs)) run(compiler, [...flags, ...sanitizers, ...inputs, ...libraries, "-o", program]);
  console.log(`Fuzzing ${name} for ${seconds} s`);
  const limits = [`-max_total_time=${seconds}`, `-max_len=${maxLength}`, "-timeout=20"];
  const reporting = ["-verbosity=0", "-print_funcs=0", "-print_final_stats=1", `-artifact_prefix=${program}-`];
  run(program, ["-seed=1", ...limits, ...reporting, corpus]);
}

const [seconds = "8", ...names] = process.argv.slice(2);
if (!/^[1-9]\d*$/.test(seconds) || !names.every((name) => Object.hasOwn(targets, name))) {
  console.error(`Usage: node scripts/fuzz.mjs [SECONDS [${Object.keys(targets).join("|")}]...]`);
  process.exit(2);
}
for (const name of names.length > 0 ? names : Object.keys(targets)) fuzz(name, seconds);
