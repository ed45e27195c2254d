// The API's messages speak to a programmer. These tables say the same things to somebody who is using a page.

/** Refusals whose whole message is replaced, by code. */
const MESSAGES = new Map([
  ["key_missing", "Sign in to go on."],
  ["key_invalid", "That key is mistyped or was revoked. Check that you have all of it, or use another of your keys."],
  ["key_unknown", "You have no such key. It may have been revoked."],
  ["scope_insufficient", "This needs a full key, and this browser's key can only share."],
  ["reweb_unknown", "There is no such reweb. It may have been deleted."],
  ["reweb_contended", "This page was being changed from somewhere else at the same moment. Try again."],
  ["import_unknown", "You have no such import. A preview lasts for an hour, so choose the file again."],
  ["cursor_invalid", "This link into the middle of a list no longer works. Open the list again from its start."],
  ["claim_invalid", "That check was finished already, or is more than 7 days old. Enter your address again."],
  ["tag_empty", "A tag needs at least one letter, digit or sign. Nothing changed."],
  ["target_missing", "Give the address of the page that you are reporting."],
  ["parameter_invalid", "Part of this address is wrong. Check it for a typo, or start again from the front page."],
  ["field_invalid", "Something in the form is missing or too long. Check it, and send it again."],
  ["outcome_unknown", "reweb broke off, so this may or may not have been done. Check, or send it again."],
]);

/** Phrases that are replaced in any message, so that its details are kept. */
const PHRASES: [RegExp, string][] = [
  [/ Stop following this feed\./, ""],
  [/(?<=[,:] |or )register (?=http)/g, "use "],
  [/\bRegister (?=http|a site)/g, "Use "],
  [/Each registration has its own token/, "That one is from another attempt to join"],
  [
    /^The feed could not be fetched: (\S+) could not be read: (.*?)(?: \[\w+\])?\. /,
    "The feed at $1 could not be fetched: $2. ",
  ],
  [/^via must be /, "Via must be "],
  [/^post_url must be /, "Your post must be "],
  [/^The body (?=broke|is larger|did not|arrived)/, "What you sent "],
  [/Send less in one request\./, "Shorten it."],
  [/^The \w+ service(, which has the answer to this,)? /, "A part of reweb "],
  [/too many requests under way/, "too much to do"],
  [/^An address may /, "One connection may "],
  [/^This route takes .*/, "This page cannot take what was sent. Go back, and reload the page."],
  [/REWEB_FETCH_ALLOW allows only loopback/g, "this website may fetch only from its own computer"],
  [/REWEB_FETCH_ALLOW does not allow/g, "this website may not fetch from"],
  [/ about request /, " about the fault "],
  [/ at \/about\./g, " on the About page."],
  [/\bThe operator\b/g, "The person who runs this website"],
  [/\b(its|the) operator\b/g, "the person who runs this website"],
];

export function inVisitorsWords(message: string): string {
  return PHRASES.reduce((text, [phrase, replacement]) => text.replace(phrase, replacement), message);
}

/** What a visitor is told when the API refuses a request. */
export function refusalForVisitors(code: string, detail: string): string {
  return MESSAGES.get(code) ?? inVisitorsWords(detail);
}
