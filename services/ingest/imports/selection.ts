import type { Fragment } from "postgres";
import { type ImportFolder, type ImportSelection, withParents } from "../../../shared/contracts/imports.ts";
import { Problem } from "../../../shared/contracts/problem.ts";
import { cut } from "../../../shared/contracts/text.ts";
import type { Queryable } from "../../../shared/database/connect.ts";
import { type ImportRow, requireChoosable } from "./store.ts";

const EXCLUSIONS = ["exclude", "exclude_folders", "exclude_flagged"];

/**
 * A condition on a staged entry's `index`, `folder` and `warning`: whether the member chose to publish it. A choice
 * that names nothing in the preview is refused, since a mistyped folder would publish what was meant to stay private.
 */
export function chosenEntries(
  sql: Queryable,
  preview: ImportRow & { folders: ImportFolder[] },
  selection: ImportSelection,
): Fragment {
  const misspelt = Object.keys(selection).find((name) => /^exclude/i.test(name) && !EXCLUSIONS.includes(name));
  if (misspelt) throw selectionInvalid(`choice "${cut(misspelt, 50)}": use ${EXCLUSIONS.join(", ")}`);
  const [exclude, include] = [selection.exclude ?? [], selection.include ?? []];
  const folders = selection.exclude_folders ?? [];
  if (exclude.length === 0 && folders.length === 0 && !selection.exclude_flagged) return sql`true`;
  requireChoosable(preview);

  const strayIndex = [...exclude, ...include].find((index) => index >= preview.new);
  if (strayIndex !== undefined)
    throw selectionInvalid(`entry ${strayIndex}: its indexes run from 0 to ${preview.new - 1}`);
  const wanted = new Set(folders);
  const known = new Set(preview.folders.flatMap(({ path }) => withParents(path)));
  const strayFolder = folders.find((path) => !known.has(path));
  if (strayFolder !== undefined)
    throw selectionInvalid(`folder "${cut(strayFolder, 200)}": give a path as the preview lists it`);
  const leftOut = preview.folders
    .map(({ path }) => path)
    .filter((path) => withParents(path).some((each) => wanted.has(each)));

  return sql`
    index not in (select unnest(${exclude}::int[]))
    and (folder is null or folder not in (select unnest(${leftOut}::text[])))
    and (warning is null or ${!selection.exclude_flagged} or index in (select unnest(${include}::int[])))`;
}

function selectionInvalid(missing: string): Problem {
  return new Problem(422, "selection_invalid", `Nothing was published. The preview has no ${missing}.`);
}
