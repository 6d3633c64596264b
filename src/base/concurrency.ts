/** Marks a promise as one whose failure is met later, or not at all if an earlier failure ends the run. */
export function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/** The generator's values in order, with up to `depth` more being made while the caller works on one. */
export async function* readAhead<T>(generator: AsyncGenerator<T>, depth: number): AsyncGenerator<T> {
  const coming: Promise<IteratorResult<T>>[] = [];
  try {
    for (;;) {
      while (coming.length < depth) coming.push(awaitedLater(generator.next()));
      const next = await coming.shift();
      if (next === undefined || next.done) return;
      yield next.value;
    }
  } finally {
    // An endless source may have nothing to give for a long time, so its end is not waited for.
    awaitedLater(generator.return(undefined));
  }
}

/**
 * Like `Promise.all` over `items`, with at most `limit` under way. After a failure or an abort it starts no more, aborts
 * the signal that the others were given, and waits for them.
 */
export async function mapLimited<T, R>(
  items: readonly T[],
  limit: number,
  work: (item: T, signal: AbortSignal) => Promise<R>,
  signal?: AbortSignal,
): Promise<R[]> {
  const failure = new AbortController();
  const stopped = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  const results: R[] = [];
  const queue = items.entries();
  const lane = async (): Promise<void> => {
    for (const [place, item] of queue) {
      if (stopped.aborted) return;
      results[place] = await work(item, stopped);
    }
  };
  const lanes = Array.from({ length: Math.min(limit, items.length) }, lane);
  await Promise.all(lanes.map((running) => running.catch((error: unknown) => failure.abort(error))));
  stopped.throwIfAborted();
  return results;
}

/** What `start` gives, or the signal's reason as soon as it aborts. The work itself is not stopped. */
export function unlessAborted<T>(signal: AbortSignal, start: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const stop = () => reject(signal.reason);
    signal.addEventListener("abort", stop);
    start()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener("abort", stop));
  });
}
