import { HookFailed, Unavailable } from "../base/errors.js";
import type { RunContext } from "../base/events.js";
import { pause } from "../base/retry.js";
import { wordsOf } from "../job/hook-effects.js";
import type { Job } from "../job/job.js";
import { shownQuery } from "../job/shown.js";
import { quoteName } from "../space/quote.js";
import { followJob } from "./admin-jobs.js";
import { awaitHeartbeats, USUAL_HEARTBEAT_SECONDS } from "./await-schema.js";
import { withCluster } from "./cluster.js";
import { ClusterError } from "./cluster-error.js";
import { GraphClient } from "./graph-client.js";
import type { GraphSession } from "./graph-session.js";
import { SCAN_TIMEOUT_MS } from "./queries.js";

export type Moment = "before" | "after";

/** A job for the client sink may name no metad, so hooks need only graphd. */
type HookRun = RunContext & { readonly job: Job; readonly graph: GraphClient; readonly moment: Moment };

const USE = /(?:^|;)\s*USE\s+(?:`([^`]+)`|([^\s;]+))/gi;
const CHANGES_SCHEMA = /(?:^|;)\s*(?:CREATE|ALTER|DROP)\s+(?:SPACE|TAG|EDGE)\b/i;
const CHANGES_SPACES = /(?:^|;)\s*(?:CREATE|DROP)\s+SPACE\b/i;

/** Runs the job's hooks for one moment, in order and each once. The first that fails ends them. */
export async function runHooks(job: Job, moment: Moment, context: RunContext): Promise<void> {
  const graph = new GraphClient(job.nebula, context.signal);
  await runInTurn({ ...context, job, graph, moment }).finally(() => graph.close());
}

async function runInTurn(run: HookRun): Promise<void> {
  const { job, moment, signal, emit } = run;
  let { space } = job.nebula;
  /** What has changed since the last wait. The other hosts hear of it only with a heartbeat. */
  let news: "spaces" | "schema" | undefined;
  let isVersion1 = false;
  const spreadNews = async (): Promise<void> => {
    emit({ kind: "info", message: "Waiting for every host to learn of the new schema" });
    if (job.nebula.meta.length > 0 && !isVersion1) await withCluster(job, run, awaitHeartbeats);
    else await pause(2 * USUAL_HEARTBEAT_SECONDS * 1000, signal);
    news = undefined;
  };
  for (const { statements, waitMs } of job.nebula.hooks?.[moment] ?? []) {
    for (const statement of statements) {
      const words = wordsOf(statement);
      if (/^[\s;]*$/.test(words)) continue;
      const [changesSpaces, changesSchema] = [CHANGES_SPACES.test(words), CHANGES_SCHEMA.test(words)];
      if ((news === "spaces" && !changesSpaces) || (news === "schema" && !changesSchema)) await spreadNews();
      const session = await sessionIn(run.graph, space);
      ({ isVersion1 } = session);
      const [, quoted, bare] = [...words.matchAll(USE)].at(-1) ?? [];
      space = quoted ?? bare ?? space;
      await runStatement(run, session, statement, space);
      if (changesSchema) news = changesSpaces ? "spaces" : "schema";
    }
    if (waitMs === undefined) continue;
    emit({ kind: "info", message: `Hook ${moment}: waiting ${waitMs / 1000} s` });
    await pause(waitMs, signal);
    news = undefined;
  }
  if (news !== undefined && moment === "before") await spreadNews();
}

/** The space may be still to come, and a statement that needs it then says so itself. */
async function sessionIn(graph: GraphClient, space: string): Promise<GraphSession> {
  return graph.persist(async (session) => {
    await session.execute(`USE ${quoteName(space)}`).catch((error: unknown) => {
      if (!(error instanceof ClusterError && /SpaceNotFound|Space not found/i.test(error.message))) throw error;
    });
    return session;
  });
}

async function runStatement(
  { job, moment, signal, emit }: HookRun,
  session: GraphSession,
  statement: string,
  space: string,
): Promise<void> {
  const shown = shownQuery(statement.trim()).replace(/\s+/g, " ");
  const failed = (why: string, cause?: ClusterError) =>
    new (cause && cause.kind !== "fatal" ? Unavailable : HookFailed)(`The hook ${shown} failed: ${why}`, { cause });
  emit({ kind: "info", message: `Hook ${moment}: ${shown}` });
  const { columns, rows } = await session.execute(statement, SCAN_TIMEOUT_MS).catch((error: unknown) => {
    if (!(error instanceof ClusterError)) throw error;
    // A syntax error quotes the statement.
    if (/password/i.test(statement)) error.message = error.message.replace(/ near .*/s, "");
    throw failed(error.message, error);
  });
  if (columns[0] !== "New Job Id" || session.isVersion1) return;
  const id = Number(rows[0]?.[0]?.iVal);
  const graph = new GraphClient(job.nebula, signal, space);
  const failure = await followJob({ graph, signal }, id).finally(() => graph.close());
  if (failure !== undefined) throw failed(`job ${id} ${failure}`);
}
