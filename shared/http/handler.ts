/** What is known of a request besides its content. It goes along when one service hands the request to another. */
export interface RequestMeta {
  requestId: string;
  /** The client's IP address. */
  client: string;
  /** The pattern of the route that matched, for logs and metrics. Whoever matches sets it. */
  route?: string;
}

export type Handler = (request: Request, meta: RequestMeta) => Response | Promise<Response>;

/** The path and query of a request, without the cost of parsing its URL. */
export function targetOf(request: Request): string {
  const { url } = request;
  return url.slice(url.indexOf("/", 8));
}

export function pathOf(request: Request): string {
  const target = targetOf(request);
  const query = target.indexOf("?");
  return query === -1 ? target : target.slice(0, query);
}

const PARSED_HEADERS = Symbol("parsed headers");

type ParsedHeaders = Record<string, string | string[] | undefined>;
type ServedRequest = Request & { [PARSED_HEADERS]?: ParsedHeaders };

export function keepParsedHeaders(request: ServedRequest, headers: ParsedHeaders): void {
  request[PARSED_HEADERS] = headers;
}

/** Takes a name in lower case. Where the server has parsed the headers, this is cheaper than `Headers.get`. */
export function headerOf(request: ServedRequest, name: string): string | undefined {
  const parsed = request[PARSED_HEADERS];
  return parsed ? parsed[name]?.toString() : (request.headers.get(name) ?? undefined);
}
