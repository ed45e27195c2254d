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

/** The first site, whose key is printed, has members left to find. */
export const SAMPLE_FOLLOWS: Record<string, string[]> = {
  [TIDES]: [MOSS, RAILS],
  [MOSS]: [TIDES, PRESS, OVEN],
  [PRESS]: [MOSS, RAILS],
  [RAILS]: [PRESS, TIDES],
  [OVEN]: [PRESS, MOSS],
};

interface SamplePage {
  url: string;
  title: string;
  summary: string;
  tags: string[];
  /** When it was first shared. The other sharers follow in order, within two hours. */
  hoursAgo: number;
  sharers: { site: string; note?: string; via?: string }[];
}

/** More than a week old, so that a finished week has a digest whichever day it is. */
export const EARLIER_SAMPLE_PAGES: SamplePage[] = [
  {
    url: "https://example.com/sample/lichen-clock",
    title: "Dating a wall by the lichen on it",
    summary: "Some lichens grow half a millimetre a year, which makes the largest patch on a stone a rough clock.",
    tags: ["science", "craft"],
    hoursAgo: 230,
    sharers: [
      { site: MOSS, note: "Bring a ruler and some patience." },
      { site: TIDES, via: MOSS, note: "I tried it on the old quay, and was only a decade out." },
    ],
  },
  {
    url: "https://example.net/sample/blogroll",
    title: "In praise of the blogroll",
    summary: "A short history of the list of links in the margin, and why it is coming back.",
    tags: ["web"],
    hoursAgo: 200,
    sharers: [
      { site: PRESS, note: "A list of people beats a list of topics." },
      { site: OVEN, via: PRESS },
      { site: RAILS, via: OVEN, note: "Dusted mine off because of this." },
    ],
  },
];

/** The last seven days. */
export const SAMPLE_PAGES: SamplePage[] = [
  {
    url: "https://example.org/sample/timetable-type",
    title: "The typefaces of railway timetables",
    summary: "How printers fitted a whole country’s trains into a pocket book.",
    tags: ["type", "travel"],
    hoursAgo: 122,
    sharers: [
      { site: PRESS, note: "Tiny figures that stay legible on bad paper." },
      { site: RAILS, via: PRESS, note: "I own three of these, and never noticed." },
    ],
  },
  {
    url: "https://example.com/sample/ships-biscuit",
    title: "Ship's biscuit, baked four times",
    summary: "Flour, water and salt, made to last a voyage of three years.",
    tags: ["baking", "coast"],
    hoursAgo: 99,
    sharers: [{ site: OVEN, note: "Not recommended, but instructive." }],
  },
  {
    url: `https://${TIDES}/fog`,
    title: "Three days of fog in the outer harbour",
    summary: "From the harbour log: what you can tell by ear when you cannot see the quay.",
    tags: ["coast"],
    hoursAgo: 88,
    sharers: [
      { site: MOSS, note: "Good weather for moss, at least." },
      { site: PRESS, via: MOSS },
    ],
  },
  {
    url: "https://example.org/sample/knots",
    title: "Six knots that cover nearly everything",
    summary: "Step-by-step drawings, and when to trust each knot.",
    tags: ["craft"],
    hoursAgo: 76,
    sharers: [{ site: TIDES, note: "The bowline diagrams alone are worth it." }],
  },
  {
    url: "https://example.net/sample/rye",
    title: "Why rye dough never stretches",
    summary: "What happens inside a rye loaf, from mixing to the second day.",
    tags: ["baking", "science"],
    hoursAgo: 73,
    sharers: [{ site: OVEN, note: "It comes down to the *pentosans*, not the gluten." }, { site: MOSS }],
  },
  {
    url: "https://example.com/sample/sleepers",
    title: "A map of every sleeper train still running",
    summary: "Routes, operators and how to book, checked each season.",
    tags: ["travel", "maps"],
    hoursAgo: 51,
    sharers: [
      { site: RAILS, note: "Kept up to date, which is the hard part." },
      { site: TIDES, via: RAILS },
    ],
  },
  {
    url: "https://example.org/sample/dry-stone",
    title: "How a dry stone wall stays up for three centuries",
    summary: "A waller explains footings, hearting and through-stones, with no mortar in sight.",
    tags: ["craft", "long read"],
    hoursAgo: 28,
    sharers: [
      { site: MOSS, note: "> One on two, and two on one.\n\nThe whole trade in seven words." },
      { site: PRESS, via: MOSS },
      { site: RAILS },
    ],
  },
  {
    url: "https://example.com/sample/tide-tables",
    title: "Reading a tide table, and the rule of twelfths",
    summary: "Work out the depth of water at any hour from two numbers.",
    tags: ["coast", "how-to"],
    hoursAgo: 26,
    sharers: [
      { site: TIDES, note: "The clearest account that I know." },
      { site: MOSS, via: TIDES, note: "Now I know when the rock pools are safe." },
      { site: OVEN },
    ],
  },
  {
    url: "https://example.net/sample/own-website",
    title: "Your website will outlive every platform you post on",
    summary: "Twenty years of closed services, and the plain pages that are still there.",
    tags: ["web"],
    hoursAgo: 3,
    sharers: [
      { site: PRESS, note: "Short, and **right**." },
      { site: RAILS, via: PRESS, note: "Mine has survived four of them so far." },
      { site: MOSS },
      { site: OVEN, via: PRESS },
      { site: TIDES, note: "This is why the harbour log is plain HTML." },
    ],
  },
];
