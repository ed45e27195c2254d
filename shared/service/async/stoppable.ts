/** Something that runs in the background until it is stopped. */
export interface Stoppable {
  stop(): Promise<void> | void;
}

export async function stopAll(tasks: Stoppable[]): Promise<void> {
  await Promise.all(tasks.map((task) => task.stop()));
}
