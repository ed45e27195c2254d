// Sample data for `reweb start --demo`. None of these sites or pages exists.

const TIDES = "sample-tides.example";
const MOSS = "sample-moss.example";
const PRESS = "sample-press.example";
const RAILS = "sample-rails.example";
const OVEN = "sample-oven.example";

export const SAMPLE_SITES = [
  { name: TIDES, title: "Harbour log (sample)", description: "A sample site about boats, coasts and weather." },
  { name: MOSS, title: "Moss and stone (sample)", description: "A sample site about small plants and old walls." },
  { name: PRESS, title: "The slow press (sample)", description: "A sample site about type, paper and the web." },
  { name: RAILS, title: "Night trains (sample)", description: "A sample site about getting there overland." },
  { name: OVEN, title: "A baker's notebook (sample)", description: "A sample site about bread." },
];

interface SamplePage {
  url: string;
  title: string;
  tags: string[];
  sharers: { site: string; note?: string; via?: string }[];
}

export const SAMPLE_PAGES: SamplePage[] = [
  {
    url: "https://example.org/sample/knots",
    title: "Six knots that cover nearly everything",
    tags: ["craft"],
    sharers: [{ site: TIDES, note: "The bowline diagrams alone are worth it." }],
  },
  {
    url: "https://example.net/sample/rye",
    title: "Why rye dough never stretches",
    tags: ["baking", "science"],
    sharers: [{ site: OVEN, note: "It comes down to the *pentosans*, not the gluten." }, { site: MOSS }],
  },
  {
    url: "https://example.com/sample/sleepers",
    title: "A map of every sleeper train still running",
    tags: ["travel", "maps"],
    sharers: [
      { site: RAILS, note: "Kept up to date, which is the hard part." },
      { site: TIDES, via: RAILS },
    ],
  },
  {
    url: "https://example.org/sample/dry-stone",
    title: "How a dry stone wall stays up for three centuries",
    tags: ["craft", "long read"],
    sharers: [
      { site: MOSS, note: "> One on two, and two on one.\n\nThe whole trade in seven words." },
      { site: PRESS, via: MOSS },
      { site: RAILS },
    ],
  },
  {
    url: "https://example.com/sample/tide-tables",
    title: "Reading a tide table, and the rule of twelfths",
    tags: ["coast", "how-to"],
    sharers: [{ site: TIDES, note: "The clearest account that I know." }, { site: MOSS, via: TIDES }, { site: OVEN }],
  },
  {
    url: "https://example.net/sample/own-website",
    title: "Your website will outlive every platform you post on",
    tags: ["web"],
    sharers: [
      { site: PRESS, note: "Short, and **right**." },
      { site: RAILS, via: PRESS, note: "Mine has survived four of them so far." },
      { site: MOSS },
      { site: OVEN, via: PRESS },
      { site: TIDES, note: "This is why the harbour log is plain HTML." },
    ],
  },
];
