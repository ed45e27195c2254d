/** Facts about a request that are not part of its content. */
export interface RequestMeta {
  requestId: string;
  /** The client's IP address. */
  client: string;
  /** The pattern of the route that matched, for logs and metrics. The router sets it. */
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

export function isRead({ method }: Request): boolean {
  return method === "GET" || method === "HEAD";
}
