// The standard workload into an empty space of a real cluster, by --load and by the client sink: [SCALE [ROUNDS [alone]]]
// Each is timed from the start of the command until the graph has answered a query. `alone` leaves out the client sink.
import { entriesIn, withNewSpace } from "./cluster.mjs";
import { median, pairedRatio, printTable, standardWorkload, warmInputs } from "./measure.mjs";

const QUERY = `GO FROM ${Array.from({ length: 20 }, (_, id) => id)} OVER edgeAB
  YIELD dst(edge) AS target, edgeAB.idString AS text, $$.tagB.idString AS name`;

const [scale = 1, rounds = 1] = process.argv.slice(2).map(Number);
const isAlone = process.argv[4] === "alone";
const folder = await standardWorkload(scale);

function timeUntilAnswer(...args) {
  return withNewSpace(folder, async ({ run, query }) => {
    warmInputs(folder);
    const command = run(entriesIn(folder), ...args);
    const start = performance.now();
    const { rows } = await query(QUERY);
    const answer = rows.map((row) => row.map(({ iVal, sVal }) => iVal ?? sVal).join()).sort();
    return { ...command, seconds: command.seconds + (performance.now() - start) / 1000, answer: answer.join("\n") };
  });
}

const [loads, sends] = [[], []];
for (let round = 0; round < rounds; round++) {
  const load = await timeUntilAnswer("--load");
  if (load.answer === "") throw new Error(`The loaded space gives no rows for ${QUERY}`);
  loads.push(load);
  if (isAlone) continue;
  const send = await timeUntilAnswer("--sink", "client");
  if (load.answer !== send.answer) throw new Error(`The two spaces do not give the same rows for ${QUERY}`);
  sends.push(send);
}

const cells = (runs) => {
  const of = (name) => median(runs.map((run) => run[name]));
  return [of("seconds").toFixed(2), of("cpu").toFixed(2), Math.round(of("peak") / 2 ** 20)];
};
function stagesOf({ seconds, summary }) {
  const stages = [{ name: "making files", seconds: summary.seconds }, ...summary.load.stages];
  return [...stages, { name: "the rest", seconds: stages.reduce((rest, stage) => rest - stage.seconds, seconds) }];
}
printTable([
  [`median of ${rounds}`, "seconds", "our CPU s", "peak MiB"],
  ["--load", ...cells(loads)],
  ...stagesOf(loads[0]).map(({ name }, at) => [
    `  ${name}`,
    median(loads.map((run) => stagesOf(run)[at].seconds)).toFixed(2),
  ]),
  ...(isAlone ? [] : [["client sink", ...cells(sends)]]),
]);
if (!isAlone) console.log(`The speed of --load against the client sink's: ${pairedRatio(sends, loads)}`);
