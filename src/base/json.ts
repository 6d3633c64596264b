/** The value of a JSON text, or undefined if it is no JSON. */
export function jsonValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The members of a JSON object. Any other text has none that a caller would ask for. */
export const jsonMembers = (text: string): Record<string, unknown> => Object(jsonValue(text));
