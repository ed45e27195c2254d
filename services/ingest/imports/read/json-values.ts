export type JsonObject = Record<string, unknown>;

export type JsonStep = { key?: string | number };

export function asObject(value: unknown): JsonObject {
  return typeof value === "object" && value !== null ? (value as JsonObject) : {};
}

export function asText(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number"
    ? String(value).replace(/\uDFFF/gu, "\uFEFF")
    : undefined;
}

export function asTexts(value: unknown): string[] {
  return Array.isArray(value) ? value.flatMap((member) => asText(member) ?? nameOf(asObject(member)) ?? []) : [];
}

function nameOf({ name, label, tag, title }: JsonObject): string | undefined {
  return asText(name ?? label ?? tag ?? title);
}
