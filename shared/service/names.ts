/** The services that keep data, each in the schema of its name. */
export const DATA_SERVICES = ["identity", "ingest", "feed", "stats"] as const;

export type DataService = (typeof DATA_SERVICES)[number];
