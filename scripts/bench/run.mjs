// npm run bench [-- NAME [ARGUMENTS]]. Run nothing else meanwhile. docs/benchmarks.md says what each one measures.
import { hardware } from "./measure.mjs";

const NAMES = [
  "floor",
  "exchange",
  "peers",
  "indexes",
  "threads",
  "memory",
  "scale",
  "shapes",
  "cliffs",
  "expressions",
  "diff",
  "load",
  "top-up",
  "fixture",
  "client",
  "neo4j",
  "spark",
];
const [name = "floor"] = process.argv.splice(2, 1);
if (!NAMES.includes(name)) {
  console.error(`The benchmarks are: ${NAMES.join(", ")}`);
  process.exit(2);
}
console.log(hardware());
await import(`./${name}.mjs`);
