import { setImmediate as nextTurn } from "node:timers/promises";
import { LIMITS } from "../../../../shared/contracts/limits.ts";
import { type VotingRules, votingRules } from "../../../../shared/links/voters.ts";
import { createCollector } from "./collector.ts";
import type { Entry, LinkChoice } from "./entry.ts";
import { createPace } from "./pace.ts";
import { recognise } from "./recognise.ts";
import { encodingNamed, textChunks } from "./text-chunks.ts";
import { unpack } from "./unpack.ts";

export type ReadOptions = {
  /** Overrules the detected encoding. */
  encoding?: string;
  link?: LinkChoice;
  voting?: VotingRules;
  maxReadingMs?: number;
};

export type ImportSummary = {
  format: string;
  encoding: string;
  warnings: string[];
  private: number;
  unsupported: number;
};

const BATCH_SIZE = 1000;
const MAX_WARNINGS = 20;
const MAX_CHARACTERS = 1.25 * LIMITS.importBytes;

/**
 * Hands over a file's public entries in batches, in file order, and lets other requests run in between.
 * It may throw a Problem after some batches, which the caller must then discard.
 */
export async function readImport(
  bytes: Uint8Array,
  onEntries: (entries: Entry[]) => Promise<void>,
  options: ReadOptions = {},
): Promise<ImportSummary> {
  const chosenEncoding = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  const { pause, waitFor } = createPace(options.maxReadingMs);
  const warnings = new Set<string>();
  const warn = (sentence: string) => void (warnings.size < MAX_WARNINGS && warnings.add(sentence));
  const parts = await recognise(await unpack(bytes), { encoding: chosenEncoding, warn, pause });
  const context = { link: options.link ?? "entry", voting: options.voting ?? votingRules(), warn, pause };
  const { skipped, add, settleDates, take } = createCollector(MAX_CHARACTERS);

  async function deliver(minimum: number) {
    for (let batch = take(minimum, BATCH_SIZE); batch.length > 0; batch = take(minimum, BATCH_SIZE)) {
      await waitFor(async () => {
        await onEntries(batch);
        await nextTurn();
      });
    }
  }

  for (const part of parts) {
    const reader = part.format.open((raw) => add(raw, parts.length > 1 ? part.name : undefined), context);
    for (const chunk of textChunks(part.bytes, part.encoding)) {
      await reader.write(chunk);
      await deliver(BATCH_SIZE);
      await pause();
    }
    await reader.end();
  }
  settleDates();
  await deliver(1);
  return { format: parts[0].format.name, encoding: parts[0].encoding, warnings: [...warnings], ...skipped };
}
