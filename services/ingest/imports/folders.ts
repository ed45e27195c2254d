import type { ImportFolder } from "../../../shared/contracts/imports.ts";
import { cut, oneLine } from "../../../shared/contracts/text.ts";

const MAX_FOLDERS = 5000;
const MAX_PATH_LENGTH = 300;
const OVERFLOW_FOLDER = "(more folders)";

/** Counts a file's entries by folder, in file order. */
export function createFolderTally() {
  const counts = new Map<string, number>();
  return {
    /** Counts an entry, and returns the path that it is listed under. */
    add(given: string | null | undefined): string | null {
      const cleaned = given && cut(oneLine(given), MAX_PATH_LENGTH);
      if (!cleaned) return null;
      const path = counts.has(cleaned) || counts.size < MAX_FOLDERS ? cleaned : OVERFLOW_FOLDER;
      counts.set(path, (counts.get(path) ?? 0) + 1);
      return path;
    },
    folders: (): ImportFolder[] => [...counts].map(([path, count]) => ({ path, count })),
    warnings: (): string[] =>
      counts.size > MAX_FOLDERS
        ? [`The file has over ${MAX_FOLDERS} folders. The later ones are listed together, as "${OVERFLOW_FOLDER}".`]
        : [],
  };
}
