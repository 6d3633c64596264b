import { NOT_UTF8 } from "../../files/read-text.js";
import { refuse } from "./value.js";

export interface Token {
  readonly kind: "unquoted" | "quoted" | "space" | "newline" | "symbol" | "end";
  readonly text: string;
  readonly line: number;
}

const BLANK = String.raw`\t\v\f\r\x1c-\x1f\p{Z}\ufeff`;
const SPACE = new RegExp(`[${BLANK}]+`, "uy");
const COMMENT = /(?:#|\/\/)[^\n]*/y;
/** A comment that is one word, or a part of one with more keys after it, was hardly meant as a comment. */
const REST_OF_VALUE = /(?:#|\/\/)[!-~]*(?:(?<=,)|\s*$|\s+(?:#|\/\/))/my;
const SYMBOL = /\$\{\??|\+=|[{}[\]:=,]/y;
/** The one place where `+` may stand unquoted. */
const SIGNED_EXPONENT = /-?\d+(?:\.\d*)?[eE]\+\d+/y;
const UNQUOTED_END = new RegExp(`[${BLANK}${String.raw`\n$"{}[\]:=,+#\x60^?!@*&\\`}]|//|$`, "gu");
const QUOTED_END = /["\\]|[^ -\uffff]|$/g;
const ESCAPES = new Map(
  Object.entries({ '"': '"', "\\": "\\", "/": "/", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t" }),
);

/** Cuts HOCON into tokens on demand, so that the first mistake in the file is the one reported. */
export class Tokens {
  private offset = 0;
  private line = 1;
  private ahead: Token | undefined;

  constructor(
    private readonly text: string,
    private readonly file: string,
  ) {}

  peek(): Token {
    this.ahead ??= this.scan();
    return this.ahead;
  }

  take(): Token {
    const token = this.peek();
    this.ahead = undefined;
    return token;
  }

  /** Returns whether it passed a line break. */
  skipBlank(): boolean {
    let broke = false;
    while (this.peek().kind === "space" || this.peek().kind === "newline") {
      if (this.take().kind === "newline") broke = true;
    }
    return broke;
  }

  sees(symbol: string): boolean {
    const token = this.peek();
    return token.kind === "symbol" && token.text === symbol;
  }

  accept(symbol: string): boolean {
    return this.sees(symbol) && this.take() !== undefined;
  }

  /** Whether a comment starts right where the token just taken ends. */
  get touchesComment(): boolean {
    return this.text[this.offset] === "#" || this.text.startsWith("//", this.offset);
  }

  get cutsValue(): boolean {
    REST_OF_VALUE.lastIndex = this.offset;
    return REST_OF_VALUE.test(this.text);
  }

  private scan(): Token {
    this.match(COMMENT);
    const { text, line } = this;
    const first = text[this.offset];
    if (first === undefined) return { kind: "end", text: "", line };
    if (first === "\n") {
      this.offset++;
      this.line++;
      return { kind: "newline", text: first, line };
    }
    const space = this.match(SPACE);
    if (space) return { kind: "space", text: space, line };
    const symbol = this.match(SYMBOL);
    if (symbol) return { kind: "symbol", text: symbol, line };
    const start = this.offset;
    const token: Token =
      first === '"' ? { kind: "quoted", text: this.quoted(), line } : { kind: "unquoted", text: this.unquoted(), line };
    if (text.slice(start, this.offset).includes("\ufffd")) this.fail(NOT_UTF8);
    return token;
  }

  private unquoted(): string {
    const word = this.match(SIGNED_EXPONENT) + this.upTo(UNQUOTED_END);
    // Which of them it is would tell a part of a password.
    return word || this.fail("$ + ` ^ ? ! * & \\ and @ cannot stand outside quotes: put the value in double quotes");
  }

  private quoted(): string {
    if (this.text.startsWith('"""', this.offset)) return this.tripleQuoted();
    this.offset++;
    for (let value = ""; ; ) {
      value += this.upTo(QUOTED_END);
      const stop = this.text[this.offset++];
      if (stop === '"') return value;
      if (stop === "\\") value += this.escape();
      else if (stop === undefined || stop === "\n") {
        this.fail('this quote is not closed on its line: close it, or use """ around text of several lines');
      } else {
        const code = stop.charCodeAt(0).toString(16).padStart(4, "0");
        this.fail(`a control character cannot stand in quotes: write ${stop === "\t" ? "\\t" : `\\u${code}`}`);
      }
    }
  }

  private escape(): string {
    const unicode = this.match(/u[0-9a-fA-F]{4}/y);
    if (unicode) return String.fromCharCode(Number.parseInt(unicode.slice(1), 16));
    const octal = this.match(/[0-7]{1,3}/y);
    if (octal) {
      this.fail(`HOCON has no octal escapes: write \\u${Number.parseInt(octal, 8).toString(16).padStart(4, "0")}`);
    }
    return (
      ESCAPES.get(this.text[this.offset++] ?? "") ??
      this.fail("a backslash in quotes starts an escape such as \\t or \\u0001: write \\\\ for a backslash itself")
    );
  }

  private tripleQuoted(): string {
    const start = this.offset + 3;
    let end = this.text.indexOf('"""', start);
    if (end < 0) this.fail('this """ is never closed: add the closing """');
    while (this.text[end + 3] === '"') end++;
    const value = this.text.slice(start, end);
    this.offset = end + 3;
    this.line += value.split("\n").length - 1;
    return value;
  }

  private match(pattern: RegExp): string {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0] ?? "";
    this.offset += found.length;
    return found;
  }

  private upTo(pattern: RegExp): string {
    const start = this.offset;
    pattern.lastIndex = start;
    this.offset = pattern.exec(this.text)?.index ?? this.text.length;
    return this.text.slice(start, this.offset);
  }

  private fail(message: string): never {
    refuse({ file: this.file, line: this.line }, message);
  }
}
