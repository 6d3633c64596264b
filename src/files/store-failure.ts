import { isAbsent, JobError, messageOf, RunError } from "../base/errors.js";

/** Node spells a name that is not UTF-8 with this character, and then finds nothing by that name. */
export const isMisspelt = (file: string): boolean => file.includes("\ufffd");

export function storeFailure(verb: string, location: string, error: unknown): Error {
  if (error instanceof JobError || error instanceof RunError) return error;
  if (isAbsent(error) && isMisspelt(location)) return new JobError(`The name of ${location} is not UTF-8. Rename it.`);
  return new RunError(`Cannot ${verb} ${location}: ${messageOf(error)}`, { cause: error });
}

/** Does `work`, and names the location if it fails. */
export async function naming<T>(verb: string, location: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw storeFailure(verb, location, error);
  }
}
