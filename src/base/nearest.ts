import { distance } from "fastest-levenshtein";

const LONGEST_COMPARED = 100;

const plain = (text: string) => text.toLowerCase().replace(/[_-]/g, "");

/** The candidate that `name` is most likely a slip for, if any is close. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_COMPARED) return undefined;
  const wanted = plain(name);
  let best: string | undefined;
  let least = Math.min(3, Math.max(1, Math.floor(wanted.length / 3))) + 1;
  for (const candidate of candidates) {
    const offered = plain(candidate);
    const edits = Math.abs(offered.length - wanted.length) < least ? slips(wanted, offered) : least;
    if (edits < least && edits < Math.max(wanted.length, offered.length)) [best, least] = [candidate, edits];
  }
  return best;
}

/** Whether two names can hardly be meant as two. Short names and numbered ones, as `lat` and `line2`, have close kin. */
export function isSlip(name: string, other: string): boolean {
  const [a, b] = [plain(name), plain(other)];
  const digits = (text: string) => text.replace(/\D/g, "");
  return a === b || (Math.min(a.length, b.length) > 3 && digits(a) === digits(b) && slips(a, b) === 1);
}

/** What to do about an unknown name: the nearest candidate, or else the first few. */
export function suggest(name: string, candidates: readonly string[]): string {
  const near = nearest(name, candidates);
  if (near !== undefined) return `did you mean "${near}"?`;
  if (candidates.length === 0) return "there are none";
  return `use one of ${candidates.slice(0, 20).join(", ")}${candidates.length > 20 ? ", ..." : ""}`;
}

/** Levenshtein counts two letters that changed places as two edits, though they are one slip of the hand. */
function slips(a: string, b: string): number {
  const edits = distance(a, b);
  const sorted = (text: string) => [...text].sort().join("");
  return edits === 2 && sorted(a) === sorted(b) ? 1 : edits;
}
