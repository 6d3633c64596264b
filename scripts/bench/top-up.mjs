// A 1% change to the standard workload with two indexes, sent to a real cluster by SST and by nGQL: [SCALE [ROUNDS]]
import { join } from "node:path";
import { changedWorkload } from "./changed-data.mjs";
import { entriesIn, withNewSpace } from "./cluster.mjs";
import { median, pairedRatio, printTable, remove } from "./measure.mjs";

const [scale = 1, rounds = 1] = process.argv.slice(2).map(Number);
const { yesterday, written, deleted } = await changedWorkload(scale);
const [puts, deletes] = [entriesIn(written), entriesIn(deleted, { writeMode: "delete" })];

/** Loads yesterday into a new space, and times the change with these arguments. */
function timeChange(args) {
  return withNewSpace(yesterday, ({ cwd, run }) => {
    run(entriesIn(yesterday), "--load");
    remove(join(cwd, "out"));
    return run({ tags: [...puts.tags, ...deletes.tags], edges: [...puts.edges, ...deletes.edges] }, ...args);
  });
}

const [topUps, sends] = [[], []];
for (let round = 0; round < rounds; round++) {
  topUps.push(await timeChange(["--load", "--allow-existing-data"]));
  sends.push(await timeChange(["--sink", "client"]));
}
const cells = (runs) => {
  const of = (name) => median(runs.map((run) => run[name]));
  return [of("seconds").toFixed(2), of("cpu").toFixed(2), Math.round(of("peak") / 2 ** 20)];
};
printTable([
  [`median of ${rounds}`, "seconds", "our CPU s", "peak MiB"],
  ["top-up: files, load and proof", ...cells(topUps)],
  ["client sink", ...cells(sends)],
]);
const { types, topUp } = topUps[0].summary.load;
const rows = types.reduce((sum, { written, deleted = 0 }) => sum + written + deleted, 0);
console.log(
  `The top-up wrote or deleted ${rows} rows, read ${topUp.oldRows} old ones and removed ${topUp.entriesRemoved} index entries.`,
);
console.log(`Its time against the client sink: ${pairedRatio(topUps, sends)}`);
