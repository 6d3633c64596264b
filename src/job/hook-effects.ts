import type { Job } from "./job.js";

const TEXT_OR_COMMENT = /(`[^`]*`)|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?:#|\/\/)[^\n]*|\/\*[\s\S]*?\*\//g;
const REMOVAL = /\b(CLEAR|DROP)\s+(SPACE|TAG|EDGE)\s+(?:IF\s+EXISTS\s+)?(?:`([^`]+)`|([^\s;]+))/gi;

/** nGQL without its quoted texts and comments. */
export const wordsOf = (statement: string): string => statement.replace(TEXT_OR_COMMENT, (_, name = " ") => name);

/** What the `before` hooks will do, as far as their words tell. */
export function hookEffects({ nebula }: Job) {
  const text = (nebula.hooks?.before ?? []).flatMap(({ statements }) => statements).join("\n;");
  const words = wordsOf(text);
  const removals = [...words.matchAll(REMOVAL)]
    .map(([, verb, what, quoted, bare]) => ({ does: `${verb} ${what}`.toUpperCase(), name: quoted ?? bare }))
    .filter(({ does, name }) => !does.endsWith("SPACE") || name === nebula.space);
  return {
    text,
    /** The schema or the hosts will change, and with them what a check of the cluster finds. */
    defines: /(?:^|;)\s*(?:CREATE|ALTER|DROP|ADD)\b/i.test(words),
    removes: /\b(?:CLEAR|DROP|DELETE)\b/i.test(words),
    empties: removals.some(({ does }) => does.endsWith("SPACE")),
    drops: (type: string) =>
      removals.some(({ does, name }) => does === "DROP SPACE" || (name === type && does !== "CLEAR SPACE")),
  };
}
