// This is the privacy policy of the website and the extension. Change it with whatever either stores, logs or sends.
import { h } from "hastscript";
import { type CookieName, cookieLifetime } from "../cookies.ts";

const PUBLIC_ABOUT_MEMBERS = [
  "Your site's address, its former addresses, the time you joined, and the profile that you write.",
  "Every reweb: its link, title, note, tags and time, where you found the page, and your own post about it. There are no private rewebs.",
  "Whom you follow, and who follows you.",
];

const PRIVATE_ABOUT_MEMBERS = [
  "Your keys' names, dates and rights. Of a key itself only a fingerprint is kept, which cannot be used to sign in. The same goes for invites and pairing codes.",
  "An attempt to join: the address that you gave and the invite that you used, for up to 7 days.",
  "The addresses of feeds that you connect, as you typed them and with any password in them, and what the latest checks found.",
  "The name of a file that you import, and its links, for an hour unless you publish them. The file itself is not kept, and nor is a list of feeds that you upload to find members.",
  "How many changes you have made lately, for up to a day, so that limits can be applied.",
  "Whether the pages that you share were told of it.",
];

const SENT_ELSEWHERE = [
  "This server fetches your website when you prove that it is yours, the pages that you share, and the feeds that you connect.",
  "It may tell a page's site that you shared the page, by Webmention. That site may then show your name and note. You can turn this off in your profile.",
  "If the operator has chosen a WebSub hub, it is told when your feed changes.",
  "Programs that the operator connects get each public change as it happens.",
];

const ABOUT_VISITORS = [
  "Reading needs no account and sets no cookie, unless you follow an invite. Pages load nothing from other sites, and have no advertising or tracking. The counts and lists that members embed in their own pages use no cookies.",
  "Your IP address is never written to the database or the log. It is held in memory, to limit how often you join, pair a device or report, and to share out searches and large feeds. A restart forgets it.",
  "The log has each request's time, kind, outcome and duration. It does not say who asked, what they searched for, or which page they looked up.",
  "A report holds what you reported, your reason and the time, until the operator deals with it. Nothing says who sent it.",
  "A proxy or hosting company in front of this server may keep logs of its own, with IP addresses. The operator can tell you.",
];

const COOKIE_PURPOSES: Record<CookieName, string> = {
  key: "Your key and your site's address, which keep you signed in",
  claim: "Your unfinished attempt to join",
  shelved: "Your earlier attempts, for other addresses",
  invite: "The invite that you followed",
  failed: "Why the latest check of your site failed",
  welcome: "Your first key, so that the page which shows it can be reloaded",
  move: "Your unfinished move to another address",
  next: "The page to return to after joining, with anything that you were about to share",
  made: "A key or code that you have just made, so that its page can be reloaded",
  done: "Which confirmation the next page shows",
};

const EXTENSION = [
  "It talks only to the server that you set it up with. Nothing goes to its makers or to anybody else.",
  "It reads a page only when you ask it to reweb one. It then sends your key, the page's address and title, any text that you selected, and your note and tags. That makes a public reweb at once. It asks first if the address looks private.",
  "If you turn on counts on its button, it sees the addresses of your tabs. For the one in front it sends 4 characters of a fingerprint that very many addresses share, without your key. It sends nothing for private windows or addresses that look private.",
  "In your browser it keeps your key, your settings, unfinished attempts to join, your latest rewebs, those waiting to be sent, and notes that you have not saved. Removing the extension removes them all.",
];

const LEAVING = [
  "In Settings you can download all your rewebs, change your profile, and delete your site with its keys, rewebs, follows and connected feeds. You can also edit or delete any one reweb.",
  "What you delete leaves this website and its feeds at once, though a cache in between may show a feed for up to a day more. It leaves the server's record of changes within 7 days, and backups when the operator discards them.",
  "A marker of each deletion stays, so that it cannot be undone by mistake. It holds ids and a fingerprint of the link or of your site's name, and none of your text.",
  "The operator's record of bans, removals and other actions stays. It names the site or link concerned, with the reason. A banned site's data is hidden, and is kept in case the ban is lifted.",
  "Feed readers and other sites keep the copies that they have made.",
];

function list(items: string[]) {
  return h(
    "ul",
    items.map((item) => h("li", item)),
  );
}

function cookieList() {
  const names = Object.keys(COOKIE_PURPOSES) as CookieName[];
  return list(names.map((name) => `${COOKIE_PURPOSES[name]}: up to ${cookieLifetime(name)}.`));
}

export function privacySection() {
  return h("section#privacy", [
    h("h2", "Privacy: what is stored"),
    h("p", "reweb asks for no real name, email address or password. A member is known by their website."),

    h("h3", "If you are a member, anyone can see and copy"),
    list(PUBLIC_ABOUT_MEMBERS),
    h("h3", "What is stored about members, but is not public"),
    list(PRIVATE_ABOUT_MEMBERS),
    h("h3", "What other servers learn"),
    list(SENT_ELSEWHERE),

    h("h3", "If you only visit"),
    list(ABOUT_VISITORS),

    h("h3", "Cookies"),
    h("p", "These are set when you sign in, join, follow an invite or send a form, and go only to this website."),
    cookieList(),
    h(
      "p",
      "Until you close it, your browser's tab also keeps what you type in a form, for Back and in case the connection fails.",
    ),

    h("h3#extension", "The browser extension"),
    list(EXTENSION),

    h("h3", "Changing or deleting your data"),
    list(LEAVING),
    h("p", "For anything else about your data, ", h("a", { href: "#contact" }, "contact the operator"), "."),
  ]);
}
