import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 3;

/** For costly work: await the result between its steps. It pauses now and then, so that requests are served. */
export function createPauses(): () => Promise<void> | undefined {
  let sliceEnd = performance.now() + SLICE_MS;
  async function pause(): Promise<void> {
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  }
  return () => (performance.now() < sliceEnd ? undefined : pause());
}

/** `map` for costly work, which lets requests be served in between. */
export async function mapInSlices<In, Out>(inputs: Iterable<In>, transform: (input: In) => Out): Promise<Out[]> {
  const outputs: Out[] = [];
  const pauseIfDue = createPauses();
  for (const input of inputs) {
    outputs.push(transform(input));
    await pauseIfDue();
  }
  return outputs;
}

/** `mapInSlices` that stops after the output which takes their total size past `maxSize`. */
export function mapUpTo<In, Out>(
  inputs: Iterable<In>,
  transform: (input: In) => Out,
  sizeOf: (output: Out) => number,
  maxSize: number,
): Promise<Out[]> {
  let size = 0;
  function* whileThereIsRoom() {
    for (const input of inputs) {
      if (size > maxSize) return;
      yield input;
    }
  }
  return mapInSlices(whileThereIsRoom(), (input) => {
    const output = transform(input);
    size += sizeOf(output);
    return output;
  });
}
