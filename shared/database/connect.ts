import postgres, { type Options, type Sql, type TransactionSql } from "postgres";

export type { Sql };
export type Transaction = TransactionSql;
export type Queryable = Sql | Transaction;

/** Whether the address or the environment says how to use TLS. */
function choosesTls(url: string): boolean {
  return /[?&]ssl(mode|rootcert|cert|key)?=/.test(url) || Boolean(process.env.PGSSLMODE || process.env.PGSSL);
}

/** Sends no start-up parameter that a pooler would refuse, so every query names its schema. */
export function connect(url: string, name: string, options: Options<Record<string, never>> = {}): Sql {
  return postgres(url, {
    connection: { application_name: `reweb ${name}` },
    connect_timeout: 3,
    idle_timeout: 60,
    keep_alive: 10,
    backoff: () => 0.1,
    fetch_types: false,
    onnotice: () => {},
    ...(!choosesTls(url) && { ssl: "prefer" }),
    ...options,
  });
}

/** Postgres ends the transaction of a process that hangs in the middle of it, so that its locks pass to others. */
export async function transaction<T>(sql: Sql, work: (tx: Transaction) => Promise<T>): Promise<T> {
  const { result } = await sql.begin(async (tx) => {
    const [, result] = await Promise.all([
      tx`set local idle_in_transaction_session_timeout = '3s'`.execute(),
      work(tx),
    ]);
    return { result };
  });
  return result;
}

/**
 * Forces index scans, for a transaction that only looks rows up by key. Otherwise a plan made while a table was small
 * would go on scanning the whole table as it grows, until the next ANALYZE.
 */
export async function planByIndex(tx: Transaction): Promise<void> {
  await tx`
    select set_config(name, 'off', true)
    from unnest(array['enable_seqscan', 'enable_hashjoin', 'enable_mergejoin', 'enable_bitmapscan', 'jit']) name`.execute();
}

/** Many rows as one parameter, for `json_to_recordset`. */
export function asJson(sql: Queryable, rows: readonly object[]) {
  return sql`${JSON.stringify(rows)}::text::json`;
}

/** A hex digest, as a `bytea` field of a row given to `asJson`. */
export function asBytea(hex: string): string {
  return `\\x${hex}`;
}

/** The row of a query that always has one. */
export function onlyRow<Row>(rows: readonly Row[]): Row {
  const [row] = rows;
  if (row === undefined) throw new Error("A query that always has a row returned none");
  return row;
}

// Connection trouble, conflicts, exhausted resources, lock time-outs, shutdowns, and a schema not yet migrated.
const TRANSIENT_SQLSTATE = /^(08|25|28|3D|3F|40|53|55|57|58|42P01|42883)/;
const TRANSIENT_CLIENT_ERROR = /^(E[A-Z_]+|CONNECT(ION)?_\w+|QUE(UE|RY)_TIMEOUT|TRANSACTION_ROLLED_BACK)$/;

/** Whether the same request may well succeed later. */
export function isTransientError(error: unknown): boolean {
  const code = error instanceof Error && "code" in error ? String(error.code) : "";
  return TRANSIENT_SQLSTATE.test(code) || (TRANSIENT_CLIENT_ERROR.test(code) && !code.startsWith("ERR_"));
}
