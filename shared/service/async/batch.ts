interface Waiter<In, Out> {
  input: In;
  resolve(output: Out): void;
  reject(error: unknown): void;
}

/**
 * Lets concurrent callers share one run, one run at a time. A caller's run always begins after its call.
 * `run` answers in the order of its inputs.
 */
export function batched<In, Out>(maxSize: number, run: (inputs: In[]) => Promise<Out[]>): (input: In) => Promise<Out> {
  const waiting: Waiter<In, Out>[] = [];
  let running = false;

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      const batch = waiting.splice(0, maxSize);
      try {
        const outputs = await run(batch.map((waiter) => waiter.input));
        for (const [index, waiter] of batch.entries()) waiter.resolve(outputs[index] as Out);
      } catch (error) {
        for (const waiter of batch) waiter.reject(error);
      }
    }
    running = false;
  }

  return (input) =>
    new Promise((resolve, reject) => {
      waiting.push({ input, resolve, reject });
      if (!running) setImmediate(drain);
      running = true;
    });
}

/** Lets concurrent callers share one `run`. Each caller waits for a run that began after its call. */
export function coalesced(run: () => Promise<unknown>): () => Promise<void> {
  return batched<void, void>(Number.POSITIVE_INFINITY, async () => {
    await run();
    return [];
  });
}
