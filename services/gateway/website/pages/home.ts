import { type Context, type Page, type Routes, readQuery, viewerOf } from "../context.ts";
import { introductionPage } from "./introduction.ts";
import { timelinePage } from "./timeline.ts";
import { trendingPage } from "./trending.ts";

function frontPage(context: Context): Promise<Page> {
  const viewer = viewerOf(context);
  if (!viewer) return introductionPage(context);
  // Trending feeds name `/?period=` as their page.
  return readQuery(context)("period") ? trendingPage(context) : timelinePage(context, viewer);
}

export const homeRoutes: Routes = { "/": { GET: frontPage } };
