import { expect, test } from "vitest";
import { pageDetails } from "./details.ts";

const DESCRIPTION = '<meta name=description content="About it">';
const LONG_TEXT = `<p>${"The tide comes in and goes out. ".repeat(80)}</p>`;
const SOME_TEXT = `<p>${"The tide comes in and goes out. ".repeat(27)}</p>`;
const SIGN_IN = "<form action=/session><input name=u><input type=Password name=p></form>";
const COOKIE_FORM = "<form action=/consent><input type=hidden name=return_to value=/x><button>OK</button></form>";

function detailsOf(markup: string) {
  const body = Buffer.from(`<title>Titel</title>${markup}`);
  return pageDetails({ url: "https://example.com/x", contentType: "text/html", contentLength: undefined, body });
}

test.each([
  ["a sign-in page", `${DESCRIPTION}<h1>Anmelden</h1>${SIGN_IN}<footer>${LONG_TEXT}</footer>`],
  ["the first step of a sign-in", "<form><input type=email autocomplete='username webauthn'></form>"],
  ["a consent wall", `${DESCRIPTION}<p>Ihre Auswahl</p>${COOKIE_FORM}`],
  ["a wordy consent wall", SOME_TEXT + COOKIE_FORM],
  ["a sign-in dialog with nothing behind it", `<div role=dialog>${SIGN_IN}</div>`],
  ["an open dialog with nothing behind it", `<dialog open>${SIGN_IN}</dialog>`],
  ["a sign-in form under an article that is only a heading", `<article><h1>Anmelden</h1></article>${SIGN_IN}`],
  ["an age check", "<form method=post><input type=hidden name=dest value=/x><button>はい</button></form>"],
  ["a challenge by script", "<p>Un instant…</p><script>window._cf_chl_opt = {}</script>"],
  ["a challenge in a frame", `${DESCRIPTION}<iframe src="https://geo.captcha-delivery.com/c"></iframe>`],
  ["a captcha alone", "<p>Проверка</p><form><div class=g-recaptcha></div></form>"],
  ["a refresh stub", `${DESCRIPTION}<meta http-equiv=Refresh content="2;URL='/new'"><a href=/new>Weiter</a>`],
  ["a script that leaves", "<script>location.replace('/new')</script>"],
])("%s is a gate, with no title and no summary", (_, markup) => {
  expect(detailsOf(markup)).toMatchObject({ isGate: true, title: null, summary: null });
});

test.each([
  ["a long page with a sign-in form", SIGN_IN + LONG_TEXT],
  ["a long page inside one form", `<form><input type=password>${LONG_TEXT}</form>`],
  ["a short page with a sign-in box in its header", `<header>${SIGN_IN}</header><p>Short</p>`],
  ["a short article under a cookie banner", `<article>Short</article>${COOKIE_FORM}`],
  ["a short page with a cookie dialog", `<p>Short</p><div role=dialog>${COOKIE_FORM}</div>`],
  ["a post over a cookie banner", `${SOME_TEXT}<div><p>Cookies?</p>${COOKIE_FORM}</div>`],
  ["a described post beside a cookie form", DESCRIPTION + SOME_TEXT + COOKIE_FORM],
  ["an article beside a cookie form", `<article>${SOME_TEXT}</article>${COOKIE_FORM}`],
  [
    "a post beside a sign-in form",
    `${SOME_TEXT}<form action=/login><input name=u><input type=hidden name=next></form>`,
  ],
  ["a picture behind a sign-in dialog", `<img src=/a.png><div role=dialog>${SIGN_IN}</div>`],
  ["a picture in an article, beside a sign-in form", `<article><h1>Moss</h1><img src=/a.png></article>${SIGN_IN}`],
  ["an app's shell with a cookie dialog", `<script src=/app.js></script><div role=dialog>${COOKIE_FORM}</div>`],
  ["a comment form with a captcha", "<p>Short</p><form><textarea></textarea><div class=h-captcha></div></form>"],
  ["a newsletter form", "<form><input type=email><input type=hidden name=redirect value=/x></form>"],
  ["a page that reloads itself", "<meta http-equiv=refresh content=5><p>Scores</p>"],
  ["a refresh for visitors without scripts", "<noscript><meta http-equiv=refresh content='0;url=/plain'></noscript>"],
  ["an app's shell", "<div id=app></div><script src=/app.js></script><script>if (old) location.href = '/old'</script>"],
  ["a page that a bot check only watches", "<script src=/cdn-cgi/challenge-platform/scripts/jsd/main.js></script>"],
  ["a page about gates", "<h1 id=captcha>Just a moment: are you a robot? Sign in</h1>"],
])("%s is no gate", (_, markup) => {
  expect(detailsOf(markup)).toMatchObject({ isGate: false, title: "Titel" });
});

test("a form is not searched inside three articles, or among more than 50 forms", () => {
  const step = "<form><input autocomplete=username></form>";
  expect(detailsOf("<article>".repeat(2) + step).isGate).toBe(true);
  expect(detailsOf("<article>".repeat(3) + step).isGate).toBe(false);
  expect(detailsOf(step + "<form></form>".repeat(49)).isGate).toBe(true);
  expect(detailsOf(step + "<form></form>".repeat(50)).isGate).toBe(false);
});
