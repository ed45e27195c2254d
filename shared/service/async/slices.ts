import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 3;

/** `map` for costly work, pausing now and then so that requests are served in between. */
export async function mapInSlices<In, Out>(inputs: Iterable<In>, transform: (input: In) => Out): Promise<Out[]> {
  const outputs: Out[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const input of inputs) {
    outputs.push(transform(input));
    if (performance.now() < sliceEnd) continue;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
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
