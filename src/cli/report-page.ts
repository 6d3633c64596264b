import { oneLine } from "../base/one-line.js";
import { sumOf } from "../base/sum.js";
import type { JobSummary } from "../library/run-job.js";
import type { OutputSummary } from "../sinks/summary.js";
import { describeCaveats } from "./describe-summary.js";
import { formatBytes, formatCount, formatDuration, plural } from "./format.js";

const MAX_BARS = 100;
const MAX_LINES = 100;

const STYLE = `
:root { color-scheme: light dark; --bar: #4c7fd1; --bad: #d1453b; --line: #8884 }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
h1, p, li, tbody th { overflow-wrap: anywhere; unicode-bidi: isolate }
h1 { font-size: 1.6rem; margin-bottom: 0 }
h2 { font-size: 1.1rem; margin: 2rem 0 .5rem }
.table { overflow-x: auto }
table { border-collapse: collapse; width: 100% }
th, td { padding: .3rem .6rem; border-bottom: 1px solid var(--line); text-align: right }
td { font-variant-numeric: tabular-nums; white-space: nowrap }
th:first-child { text-align: left; padding-left: 0 }
tbody th { font-weight: normal; min-width: 8rem }
.bad { color: var(--bad); font-weight: 600 }
.share { width: 40% }
.share div { height: .7rem; min-width: 1px; background: var(--bar) }
.columns { display: flex; align-items: end; gap: 1px; height: 8rem; border-bottom: 1px solid var(--line) }
.columns div { flex: 1; background: var(--bar) }
.axis { display: flex; justify-content: space-between; opacity: .7; font-size: .85rem }`;

/** Markup. Anything else that goes into a page is text, and is escaped. */
class Html {
  constructor(readonly text: string) {}
}
type Content = Html | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  if (content === false || content === undefined) return "";
  return oneLine(String(content)).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

const html = (parts: TemplateStringsArray, ...contents: Content[]): Html =>
  new Html(parts.map((part, place) => part + render(contents[place])).join(""));

const percent = (value: number, most: number): string => ((100 * value) / (most || 1)).toFixed(1);
const seconds = (value: number): string => (value < 60 ? `${value.toFixed(2)}s` : formatDuration(value));
const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

function list(title: string, lines: readonly string[], total = lines.length): Content {
  const shown = lines.slice(0, MAX_LINES);
  const more = total > shown.length && html`<li>and ${formatCount(total - shown.length)} more</li>`;
  return lines.length > 0 && html`<h2>${title}</h2><ul>${shown.map((line) => html`<li>${line}</li>`)}${more}</ul>\n`;
}

function bars(title: string, rows: readonly (readonly [string, number])[], format: (value: number) => string): Content {
  const most = largest(rows.map(([, value]) => value));
  const lines = rows.map(
    ([name, value]) =>
      html`<tr><th>${name}</th><td>${format(value)}</td><td class="share"><div style="width:${percent(value, most)}%"></div></td></tr>`,
  );
  return rows.length > 0 && html`<h2>${title}</h2><table><tbody>${lines}</tbody></table>\n`;
}

function counts({ counts }: JobSummary): Content {
  const columns = ["read", "written", "replaced", "filtered", "rejected"] as const;
  const hasDeletes = counts.some((row) => row.deleted !== undefined);
  const rows = counts.map((row) => {
    const cells = columns.map(
      (column) =>
        html`<td${column === "rejected" && row.rejected > 0 && html` class="bad"`}>${formatCount(row[column])}</td>`,
    );
    const deleted = hasDeletes && html`<td>${formatCount(row.deleted ?? 0)}</td>`;
    return html`<tr><th>${row.kind} ${row.name}</th><td>${row.sink}</td>${cells}${deleted}</tr>`;
  });
  const head = ["", "sink", ...columns, ...(hasDeletes ? ["deleted"] : [])].map((column) => html`<th>${column}</th>`);
  return (
    rows.length > 0 &&
    html`<h2>Rows</h2><div class="table"><table><thead><tr>${head}</tr></thead><tbody>${rows}</tbody></table></div>${hasDeletes && html`<p>A row that deletes also counts as written.</p>`}\n`
  );
}

/** With many partitions, a column stands for the largest of several, so that skew still shows. */
function partitions({ partitionBytes: sizes, bytes }: OutputSummary): Content {
  const most = largest(sizes);
  const step = Math.ceil(sizes.length / MAX_BARS);
  const columns = Array.from({ length: Math.ceil(sizes.length / step) }, (_, place) => {
    const size = largest(sizes.slice(place * step, (place + 1) * step));
    const title = `Partition ${sizes.indexOf(size, place * step) + 1}: ${formatBytes(size)}`;
    return html`<div style="height:${percent(size, most)}%" title="${title}"></div>`;
  });
  return html`<h2>Partition sizes</h2>
<p>The mean is ${formatBytes(bytes / sizes.length)}, and the largest is partition ${sizes.indexOf(most) + 1}, with ${formatBytes(most)}.${step > 1 && ` Each column is the largest of ${step}.`}</p>
<div class="columns" aria-hidden="true">${columns}</div><div class="axis"><span>1</span><span>${sizes.length > 1 && sizes.length}</span></div>\n`;
}

/** One page that needs no other file, and can run no script. */
export function reportPage(summary: JobSummary): string {
  const { space, rejects, output, load } = summary;
  const stages = [...summary.stages, ...(load?.stages ?? [])];
  const written = plural(
    sumOf(summary.counts, (row) => row.written),
    "row",
  );
  const outcome = rejects
    ? html`<span class="bad">Rejected ${plural(rejects.count, "row")}</span>, kept in ${rejects.location}`
    : "No row was rejected.";
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${space}: nebula-bulk run</title>
<style>${new Html(STYLE)}</style>
<h1>Space ${space}</h1>
${summary.counts.length > 0 && html`<p>Wrote ${written} in ${seconds(summary.seconds)}. ${outcome}</p>`}
${output && html`<p>${plural(output.keys, "key")} in ${plural(output.files, "file")} (${formatBytes(output.bytes)}) at ${output.location}</p>`}
${load && html`<p>Loaded ${plural(load.files, "file")} into ${plural(load.storageHosts, "storage host")}.</p>`}
${[
  counts(summary),
  rejects && list("Rejected rows", rejects.examples, rejects.count),
  list("Notes", [...summary.warnings, ...(output && !load ? describeCaveats(output) : [])]),
  output && partitions(output),
  bars("Heaviest vertices", output?.heaviestVertices.map(({ id, edges }) => [id, edges] as const) ?? [], (edges) =>
    plural(edges, "edge"),
  ),
  bars(
    "Where the time went",
    stages.map((stage) => [stage.name, stage.seconds] as const),
    seconds,
  ),
]}</html>
`.text;
}
