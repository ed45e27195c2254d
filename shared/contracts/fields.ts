import { LIMITS } from "./limits.ts";
import { Problem } from "./problem.ts";
import { cleanTags, codePoints } from "./text.ts";

/** Returns the text, or refuses it with the code `<field>_too_long`. */
export function within<Text extends string | null>(most: number, field: string, text: Text): Text {
  const length = text === null || text.length <= most ? 0 : codePoints(text);
  if (length <= most) return text;
  throw new Problem(422, `${field}_too_long`, `The ${field} has ${length} characters. Shorten it to ${most} or fewer.`);
}

/** Returns a reweb's tags cleaned, or refuses them as too long or too many. */
export function checkedTags(given: string[]): string[] {
  const tags = cleanTags(given).map((tag) => within(LIMITS.tag, "tag", tag));
  if (tags.length <= LIMITS.tags) return tags;
  throw new Problem(422, "too_many_tags", `There are ${tags.length} tags. Keep ${LIMITS.tags} or fewer.`);
}

/** Cleans one field of an update. Gives undefined to keep an absent field, and null to clear a null or empty one. */
export function changed<Value>(
  given: string | null | undefined,
  clean: (text: string) => Value,
): Value | null | undefined {
  if (given === undefined) return undefined;
  return given === null || given.trim() === "" ? null : clean(given);
}

/** The fields of `changes` that are given and differ from `current`. */
export function differences<T extends object>(current: T, changes: { [Field in keyof T]?: T[Field] }): Partial<T> {
  return Object.fromEntries(
    Object.entries(changes).filter(
      ([field, value]) => value !== undefined && JSON.stringify(value) !== JSON.stringify(current[field as keyof T]),
    ),
  ) as Partial<T>;
}
