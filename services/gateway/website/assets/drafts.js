// Keeps typed text for Back, together with the hidden fields that say what it edits and for which site. A browser
// alone would put the old text beside the fresh page's hidden fields, and so hide that the form is stale.
const SENT_KEY = "reweb sent form";
const TEXTS = "textarea, input[type=text]";
const TICKS = "input[type=checkbox]";
/** The fields that are left out belong to one showing of the page: see forms/stamp.ts. */
const HIDDEN = "input[type=hidden]:enabled:not([name=form_id], [name=form_page])";

const read = (key) => JSON.parse(sessionStorage.getItem(key));
const write = (key, value) => sessionStorage.setItem(key, JSON.stringify(value));
const fieldsOf = (form, selector) => [...form.querySelectorAll(selector)];
const holdsDraft = (form) => form?.method === "post" && form.querySelector(TEXTS) !== null;

const [navigation] = performance.getEntriesByType("navigation");
/** Set on the answer to a POST: the address at which a GET shows its form again, or "" if there is none. */
const { formAddress } = document.body.dataset;
const earlierState = history.state;
const sent = takeSent();
/** Names this entry of the tab's history. The answer to a POST goes on with the drafts of the page that sent it. */
const entry = (formAddress && sent?.entry) || earlierState?.entry || String(Math.random());

const draftKey = (form) => `reweb draft ${entry} ${form.action}`;

function takeSent() {
  const taken = read(SENT_KEY);
  sessionStorage.removeItem(SENT_KEY);
  return taken;
}

/** This also turns a POST's entry into a GET's, so that Back and Reload do not ask to send the form again. */
function markEntry(address) {
  history.replaceState({ entry, answersPost: Boolean(formAddress) }, "", address);
}

/** A field marked `data-transient` is kept only while its form is on its way. */
function keep(form, { isSending }) {
  const valuesOf = (selector) => fieldsOf(form, selector).map(({ name, value }) => [name, value]);
  write(draftKey(form), {
    version: form.getAttribute("name"),
    hidden: valuesOf(HIDDEN),
    ticked: valuesOf(`${TICKS}:checked`),
    texts: valuesOf(`:is(${TEXTS}):not([data-transient])`),
    transient: isSending ? valuesOf("[data-transient]") : [],
  });
}

/** A form that acted is answered with a redirect. */
function noteAnswer(key) {
  const draft = read(key);
  const isAccepted = navigation?.redirectCount > 0;
  if (draft && (isAccepted || formAddress)) write(key, { ...draft, transient: [], isAccepted });
}

function restore(form) {
  const draft = read(draftKey(form));
  form.reset();
  // Text that was saved is no longer a draft, so it gives way to whatever the page has now.
  if (!draft || (draft.isAccepted && draft.version !== form.getAttribute("name"))) return;

  const texts = new Map([...draft.texts, ...draft.transient]);
  for (const field of fieldsOf(form, TEXTS)) field.value = texts.get(field.name) ?? field.value;
  for (const box of fieldsOf(form, TICKS)) {
    box.checked = draft.ticked.some(([name, value]) => name === box.name && value === box.value);
  }
  for (const field of fieldsOf(form, HIDDEN)) field.remove();
  for (const [name, value] of draft.hidden) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
  }
  form.dispatchEvent(new Event("restored"));
}

if (formAddress !== "") markEntry(formAddress);
if (sent) noteAnswer(sent.key);

addEventListener("hashchange", () => markEntry());

addEventListener("pageshow", ({ persisted }) => {
  // The browser kept the whole page, hidden fields included.
  if (persisted) sessionStorage.removeItem(SENT_KEY);
  if (persisted || formAddress) return;
  const cameBack = navigation?.type === "back_forward" || earlierState?.answersPost;
  for (const form of [...document.forms].filter(holdsDraft)) {
    if (cameBack) restore(form);
    else if (navigation?.type === "reload") sessionStorage.removeItem(draftKey(form));
  }
});

document.addEventListener("input", ({ target: { form } }) => {
  if (holdsDraft(form)) keep(form, { isSending: false });
});

document.addEventListener("submit", ({ target: form, defaultPrevented }) => {
  if (defaultPrevented || form.method !== "post") return;
  if (holdsDraft(form)) keep(form, { isSending: true });
  write(SENT_KEY, { entry, key: draftKey(form) });
});
