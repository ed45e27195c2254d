/** Something that runs in the background until it is stopped. */
export interface Job {
  stop(): Promise<void> | void;
}

export async function stopAll(jobs: Job[]): Promise<void> {
  await Promise.all(jobs.map((job) => job.stop()));
}
