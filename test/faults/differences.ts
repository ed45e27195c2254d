/** Sentences on what `actual` lacks or wrongly has. Order does not matter. */
export function differences(what: string, actual: string[] | undefined, expected: string[]): string[] {
  if (!actual) return [`${what} is unavailable`];
  const extra = [...actual];
  const missing = expected.filter((line) => !extra.includes(line) || !extra.splice(extra.indexOf(line), 1));
  const report = (verb: string, lines: string[]) =>
    lines.length > 0 ? [`${what} ${verb} ${lines.length}, such as "${lines[0]}"`] : [];
  return [...report("lacks", missing), ...report("wrongly has", extra)];
}
