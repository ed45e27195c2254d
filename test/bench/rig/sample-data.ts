// Seeded sample data. None of these sites or pages exists.
import { v7 as uuid } from "uuid";

export interface Size {
  name: string;
  sites: number;
  rewebs: number;
  /** Members without a reweb, who can still share the pages that everyone else has. */
  newcomers: number;
}

const WORDS = `the of and a to in why how what notes on from with about your our small old new slow plain tide harbour
  garden moss stone railway bread letterpress archive protocol compiler database weather river library kitchen bicycle
  winter history design language network mountain museum radio atlas cheese orchard lighthouse telescope typewriter
  making reading building mending measuring walking understanding forgotten careful surprising practical complete
  guide essay interview review lesson story problem future century city people work time water light paper sound`.split(
  /\s+/,
);

const BEYOND_ASCII = ["isn’t", "reader’s", "“enough”", "—", "…", "café", "Zürich", "東京", "🌊"];

const YEAR_MS = 365 * 24 * 60 * 60 * 1000;

/** Pages that every site has. */
export const EVERYONES_PAGES = [0, 1, 2, 3].map((n) => `https://front-page.example/everyone-has-this-${n}`);

export function seeded(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const once = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
    return ((twice ^ (twice >>> 15)) >>> 0) / 2 ** 32;
  };
}

function words(random: () => number, least: number, most: number): string {
  const count = least + Math.floor(random() * (most - least + 1));
  return Array.from({ length: count }, () => WORDS[Math.floor(random() * WORDS.length)]).join(" ");
}

/** One text in five has a character beyond ASCII, so nearly every feed has some, as real ones do. */
function prose(random: () => number, least: number, most: number): string {
  const text = words(random, least, most);
  const odd = BEYOND_ASCII[Math.floor(5 * BEYOND_ASCII.length * random())];
  return odd ? text.replace(/ (?=\w+$)/, ` ${odd} `) : text;
}

export function siteNameOf(site: number): string {
  return `${words(seeded(site), 2, 2).replace(" ", "-")}-${site}.example`;
}

export function pageOf(page: number): { url: string; title: string } {
  const random = seeded(page * 7919);
  const title = prose(random, 4, 11);
  const slug = title.match(/\w+/g)?.slice(0, 5).join("-");
  const url = `https://www.journal-${Math.floor(5000 ** random())}.example/${page}/${slug}`;
  return { url, title: title.charAt(0).toUpperCase() + title.slice(1) };
}

/** Four pages in five describe themselves, in about 130 characters. */
function summaryOf(page: number): string | null {
  const random = seeded(page * 104_729);
  return random() < 0.8 ? `${prose(random, 10, 30)}.` : null;
}

/** Half have a note, and a fifth of the notes use Markdown. */
export function remarks(random: () => number): { note: string | null; tags: string[] } {
  const kind = random();
  const sentence = `${prose(random, 6, 28)}.`;
  const note =
    kind < 0.5 ? null : kind < 0.9 ? sentence : `> ${sentence}\n\n*${words(random, 1, 3)}* ${words(random, 3, 9)}.`;
  return { note, tags: [...new Set(words(random, 0, 3).split(" "))].filter(Boolean) };
}

/** Over the past year, with the sites taking turns. Three in ten are of pages that others share too, by Zipf's law. */
export function* sampleRewebs({ sites, rewebs }: Size, now: number) {
  const random = seeded(1);
  const sharedPages = rewebs / 50;
  const taken = new Set<number>();
  for (let n = 0; n < rewebs; n++) {
    const site = n % sites;
    const shared = Math.floor(10 * (sharedPages / 10) ** random());
    const isShared = random() < 0.3 && !taken.has(shared * sites + site);
    if (isShared) taken.add(shared * sites + site);
    const everyones = EVERYONES_PAGES[Math.floor(n / sites)];
    const number = isShared ? shared : sharedPages + n;
    const page = everyones
      ? { url: everyones, title: "Everyone has this", summary: summaryOf(0) }
      : { ...pageOf(number), summary: summaryOf(number) };
    const msecs = Math.floor(now - YEAR_MS * (1 - n / rewebs));
    yield { id: uuid({ msecs }), site, at: new Date(msecs).toISOString(), ...page, ...remarks(random) };
  }
}
