import type { Problem } from "../../base/errors.js";
import { type Include, readInclude } from "./include.js";
import { type Token, Tokens } from "./tokens.js";
import {
  addFields,
  checkNesting,
  MAX_NESTING,
  type Node,
  nestUnder,
  type ObjectNode,
  type Origin,
  refuse,
} from "./value.js";

/** Where in the whole document some text lands. Inside a list there is no path. */
export interface Place {
  readonly path: readonly string[] | undefined;
  readonly depth: number;
}

export interface ParseContext {
  readonly warnings: Problem[];
  include(include: Include, place: Place): ObjectNode[];
  /** Counts keys and values against the limit for the whole job. */
  count(words: number, at: Origin): void;
}

export const ROOT: Place = { path: [], depth: 0 };

const NUMBER = /^(?:-?\d+(?:\.\d*)?|-\.\d+)(?:[eE][-+]?\d+)?$/;

export function parseDocument(text: string, file: string, context: ParseContext, place = ROOT): ObjectNode {
  return new Parser(text, file, context, place.path ?? []).document(place);
}

/** Parses text that holds one value and nothing else. */
export function parseValue(text: string, file: string, context: ParseContext): Node {
  const parser = new Parser(text, file, context, []);
  return parser.alone(parser.value({ path: undefined, depth: 0 }));
}

/** Parses a path expression such as `a."b.c"`. */
export function parsePath(text: string, file: string, context: ParseContext): string[] {
  const parser = new Parser(text, file, context, []);
  return parser.alone(parser.path());
}

class Parser {
  private readonly tokens: Tokens;

  constructor(
    text: string,
    private readonly file: string,
    private readonly context: ParseContext,
    private readonly base: readonly string[],
  ) {
    this.tokens = new Tokens(text, file);
  }

  document(place: Place): ObjectNode {
    this.tokens.skipBlank();
    const at = this.here();
    if (this.tokens.accept("[")) refuse(at, "the file holds a list: it must hold keys and values, such as tags: [...]");
    return this.alone(this.object(place, at, this.tokens.accept("{")));
  }

  alone<Result>(result: Result): Result {
    this.tokens.skipBlank();
    if (this.tokens.peek().kind !== "end") this.unexpected("nothing more", "look for a } that closes too early");
    return result;
  }

  private object(place: Place, at: Origin, braced: boolean): ObjectNode {
    const fields = new Map<string, Node[]>();
    this.sequence(braced ? "}" : undefined, at, () => {
      const first = this.tokens.peek();
      const members =
        first.kind === "unquoted" && first.text === "include"
          ? this.context.include(readInclude(this.tokens, this.here()), place)
          : [this.field(place)];
      for (const member of members) if (member.kind === "object") addFields(fields, member);
    });
    return { kind: "object", fields, at };
  }

  private list(place: Place, at: Origin): Node {
    const items: Node[] = [];
    this.sequence("]", at, () => {
      const item = this.value({ path: undefined, depth: place.depth + 1 });
      if (item.kind === "concatenation" && item.parts.filter(isObjectLiteral).length > 1) {
        const message = "{...} {...} with no comma or line break between them is one merged entry: add a comma";
        // With a name in each, they were meant as two, and the first would not be loaded.
        const named = item.parts.filter(
          (part) => typeof part !== "string" && part.kind === "object" && part.fields.has("name"),
        );
        if (named.length > 1) refuse(item.at, message);
        this.context.warnings.push({ ...item.at, message });
      }
      items.push(item);
    });
    return { kind: "list", items, at };
  }

  /** Reads members parted by commas or line breaks, up to `closer` or else the end of the text. */
  private sequence(closer: string | undefined, opened: Origin, member: () => void): void {
    for (let parted = true; ; ) {
      this.tokens.skipBlank();
      if (closer !== undefined && this.tokens.accept(closer)) return;
      if (this.tokens.peek().kind === "end") {
        if (closer === undefined) return;
        refuse(this.here(), `the file ends before the ${closer} that closes line ${opened.line}: add it`);
      }
      if (!parted) this.unexpected("a comma or a new line", "if it is part of the value, put that in double quotes");
      member();
      parted = this.tokens.skipBlank();
      if (this.tokens.accept(",")) parted = true;
    }
  }

  private field(place: Place): Node {
    const at = this.here();
    const key = this.path();
    const inner = { path: place.path && [...place.path, ...key], depth: place.depth + key.length };
    this.tokens.skipBlank();
    const appends = this.tokens.accept("+=");
    if (!appends && !this.tokens.accept(":") && !this.tokens.accept("=") && !this.tokens.sees("{")) {
      this.unexpected(
        `: or { after the key on line ${at.line}`,
        "give it a value, or quote the text that it is part of",
      );
    }
    this.tokens.skipBlank();
    if (!appends) return nestUnder(key, this.value(inner), at);
    if (inner.path === undefined) refuse(at, "+= cannot be used inside a list: write the whole list with :");
    const previous: Node = { kind: "substitution", path: inner.path, base: [], mode: "append", at };
    const added: Node = { kind: "list", items: [this.value({ path: undefined, depth: inner.depth + 1 })], at };
    return nestUnder(key, { kind: "concatenation", parts: [previous, added], at }, at);
  }

  path(): string[] {
    const at = this.here();
    const words: Token[] = [];
    while (["unquoted", "quoted", "space"].includes(this.tokens.peek().kind)) {
      const word = this.tokens.take();
      this.context.count(word.kind === "unquoted" ? word.text.split(".", MAX_NESTING + 1).length : 1, at);
      words.push(word);
    }
    while (words.at(-1)?.kind === "space") words.pop();
    if (words.length === 0) {
      if (this.tokens.sees("{"))
        refuse(at, "{ cannot start a key: fill in a {{placeholder}}, or put the value in quotes");
      this.unexpected("a key", "remove it, or check the brackets before it");
    }
    const keys: (string | undefined)[] = [undefined];
    const extend = (text: string) => keys.push((keys.pop() ?? "") + text);
    for (const word of words) {
      if (word.kind !== "unquoted") extend(word.text);
      else {
        for (const [index, piece] of word.text.split(".", MAX_NESTING + 1).entries()) {
          if (index > 0) keys.push(undefined);
          if (piece !== "") extend(piece);
        }
      }
    }
    checkNesting(keys.length, at);
    return keys.map((key) => key ?? refuse(at, "a key starts or ends with a dot, or has two together: quote it"));
  }

  value(place: Place): Node {
    const at = this.here();
    checkNesting(place.depth, at);
    const parts: (Node | string)[] = [];
    for (let part = this.part(place); part !== undefined; part = this.part(place)) {
      this.context.count(1, at);
      parts.push(part);
      if (typeof part !== "string" && (part.kind === "object" || part.kind === "list")) this.skipStrayText();
    }
    while (typeof parts.at(-1) === "string") parts.pop();
    const [first] = parts;
    if (first === undefined) this.unexpected("a value", "add one, or put it in double quotes");
    return parts.length === 1 && typeof first !== "string" ? first : { kind: "concatenation", parts, at };
  }

  /** The reference parser drops a word after a closing bracket, so jobs that end lines with `;` have always run. */
  private skipStrayText(): void {
    while (this.tokens.peek().kind === "space") this.tokens.take();
    if (this.tokens.peek().kind !== "unquoted") return;
    this.context.warnings.push({ ...this.here(), message: "the text after the closing bracket is ignored: remove it" });
    while (["space", "unquoted"].includes(this.tokens.peek().kind)) this.tokens.take();
  }

  private part(place: Place): Node | string | undefined {
    const at = this.here();
    if (this.tokens.accept("{")) return this.object(place, at, true);
    if (this.tokens.accept("[")) return this.list(place, at);
    if (this.tokens.accept("${")) return this.substitution("required", at);
    if (this.tokens.accept("${?")) return this.substitution("optional", at);
    const { kind, text } = this.tokens.peek();
    if (kind !== "space" && kind !== "quoted" && kind !== "unquoted") return undefined;
    this.tokens.take();
    if (kind === "space") return text;
    if (kind === "quoted") return { kind: "string", text, at };
    if (text === "true" || text === "false") return { kind: "boolean", text, at };
    if (this.tokens.touchesComment && !NUMBER.test(text)) {
      const message = "# or // starts a comment in the middle of this value: if it is part of the value, add quotes";
      if (this.tokens.cutsValue) refuse(at, `${message}, and otherwise a space before it`);
      this.context.warnings.push({ ...at, message });
    }
    return { kind: text === "null" ? "null" : NUMBER.test(text) ? "number" : "string", text, at };
  }

  private substitution(mode: "required" | "optional", at: Origin): Node {
    while (this.tokens.peek().kind === "space") this.tokens.take();
    const path = this.path();
    if (!this.tokens.accept("}"))
      this.unexpected("the } of a substitution", "it holds only the name of a key or variable");
    return { kind: "substitution", path, base: this.base, mode, at };
  }

  private here(): Origin {
    return { file: this.file, line: this.tokens.peek().line };
  }

  /** Never repeats a word of the file, which may be a password. */
  private unexpected(wanted: string, advice: string): never {
    const { kind, text } = this.tokens.peek();
    const found = kind === "symbol" ? `"${text}"` : kind === "end" || kind === "newline" ? "nothing" : "text";
    refuse(this.here(), `expected ${wanted}, found ${found}: ${advice}`);
  }
}

function isObjectLiteral(part: Node | string): boolean {
  return typeof part !== "string" && part.kind === "object";
}
