// The standard workload with default options, in rounds paired with the floor: [ROUNDS]
import {
  measureFloor,
  measureJob,
  median,
  pairedRatio,
  printTable,
  RUN_COLUMNS,
  runCells,
  standardWorkload,
} from "./measure.mjs";

const rounds = Number(process.argv[2] ?? 5);
const folder = await standardWorkload();
const [floors, runs] = [[], []];
for (let round = 0; round < rounds; round++) {
  floors.push(measureFloor());
  runs.push(measureJob(folder));
}

printTable([
  [`median of ${rounds}`, ...RUN_COLUMNS],
  ["the floor", ...runCells(floors)],
  ["nebula-bulk", ...runCells(runs)],
]);
const stages = runs[0].summary.stages.map(
  ({ name }, stage) => `${name} ${median(runs.map((run) => run.summary.stages[stage].seconds)).toFixed(2)}`,
);
console.log(`Stages, in seconds: ${stages.join(", ")}`);
console.log(`Against the floor: ${pairedRatio(runs, floors)}`);
