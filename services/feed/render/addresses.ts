export function linkQuery(url: string): string {
  return `?url=${encodeURIComponent(url)}`;
}

/** The addresses of a page's conversation on this server. `query` is the page's `linkQuery`. */
export function pageAddresses(publicUrl: string, query: string) {
  return {
    page: `${publicUrl}/url${query}`,
    feed: `${publicUrl}/feed/url${query}`,
    comment: `${publicUrl}/api/comments${query}`,
  };
}

export function linkIn(query: string): string {
  return decodeURIComponent(query.slice("?url=".length));
}

export function permalinkOf(publicUrl: string, id: string): string {
  return `${publicUrl}/r/${id}`;
}
