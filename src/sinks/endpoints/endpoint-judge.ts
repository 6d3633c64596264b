import { tmpdir } from "node:os";
import { hookEffects } from "../../job/hook-effects.js";
import type { Entry } from "../../job/job.js";
import { addon } from "../../native/addon.js";
import type { EndpointCheck, VertexList } from "../../native/edge-types.js";
import type { ConvertResult, Handle, TaskInput } from "../../native/types.js";
import type { ReadSettings } from "../../sources/entry-reader.js";
import { sourceTypeOf } from "../../sources/registry.js";
import type { SinkRun } from "../sink.js";
import type { KnownVertices } from "./known-vertices.js";
import { StoredVertices } from "./stored-vertices.js";
import { listOf, verticesIn } from "./vertex-list.js";

/** Applies `ifMissing` to the rows of one edge entry. It must be closed. */
export class EndpointJudge {
  private readonly space?: StoredVertices;
  private readonly ends: EndpointCheck["ends"];

  constructor(
    private readonly run: SinkRun,
    private readonly known: KnownVertices,
    private readonly entry: Entry,
  ) {
    // The hooks will have removed the space's vertices by the time that the files are loaded.
    const isDoomed = entry.sink === "sst" && hookEffects(run.job).empties;
    if (run.job.nebula.graph.length > 0 && !isDoomed) this.space = new StoredVertices(run, known.tags);
    this.ends = entry.ids.map(({ tag = "", ifMissing }) => ({
      action: ifMissing ?? "keep",
      tag: Math.max(0, known.tags.indexOf(tag)),
      tagName: tag,
    }));
  }

  /** Has the entry's tasks reject what they must, and list what they may need created, for `claim`. */
  judging<Result extends ConvertResult>(settings: ReadSettings<Result>): ReadSettings<Result> {
    const convert = (input: TaskInput) =>
      this.withAnswers(async (answers) => {
        const endpoints = { ends: this.ends, known: this.known.set, answers, hasSpace: this.space !== undefined };
        const result = await settings.convert({ ...input, endpoints });
        if (result.endpoints) await this.ask(result.endpoints.unknown, answers);
        if (!result.endpoints?.isUndecided) return result;
        settings.discard?.(result);
        return settings.convert({ ...input, endpoints });
      });
    return { ...settings, convert };
  }

  /** The vertices that a piece's rows are the first to need. The caller must write them. */
  claim({ endpoints }: ConvertResult): Promise<VertexList> {
    return this.withAnswers(async (set) => {
      const vertices = endpoints?.vertices ?? Buffer.alloc(0);
      if (set !== this.known.set) await this.ask(vertices, set);
      return addon().markVertices({ set, vertices, presence: "created" });
    });
  }

  async close(): Promise<void> {
    await this.space?.close();
  }

  /** While a stream runs, vertices come and go, so what the space says holds only for the rows in hand. */
  private async withAnswers<T>(use: (answers: Handle<"vertices">) => Promise<T>): Promise<T> {
    if (!sourceTypeOf(this.entry.source).isEndless) return use(this.known.set);
    const answers = addon().makeVertexSet({ memory: this.run.memory, folder: tmpdir() });
    return use(answers).finally(() => addon().release(answers));
  }

  private async ask(list: VertexList, set: Handle<"vertices">): Promise<void> {
    if (this.space === undefined || list.length === 0) return;
    const held = await this.space.heldAmong(verticesIn(list, this.run.target));
    addon().markVertices({ set, vertices: listOf([...held]), presence: "held" });
    addon().markVertices({ set, vertices: list, presence: "missing" });
  }
}
