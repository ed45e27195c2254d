// Every form works without this script. It shows that a form is on its way, and keeps what was typed if it never arrives.
const STORAGE_KEY = "reweb unsent form";

const TYPED = "textarea, input[type=text]";

/** What was typed, the site that typed it, and the texts that it edits. Other hidden fields belong to the page. */
const keptFields = (form) => [...form.querySelectorAll(`${TYPED}, input[name=as], input[name=before]`)];

function remember(form) {
  if ([...form.querySelectorAll(TYPED)].every((field) => field.value === field.defaultValue)) return;
  const values = Object.fromEntries(keptFields(form).map(({ name, value }) => [name, value]));
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ page: location.href, action: form.action, values }));
}

/** Any answer from reweb loads a page, which forgets the form. So it is still here only if no answer came. */
function restoreUnsent() {
  const unsent = JSON.parse(sessionStorage.getItem(STORAGE_KEY));
  sessionStorage.removeItem(STORAGE_KEY);
  const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  if (!cameBack || unsent?.page !== location.href) return;
  // Rows may have come or gone, so the form's position says nothing.
  const form = [...document.forms].find((other) => other.action === unsent.action && other.querySelector(TYPED));
  for (const field of form ? keptFields(form) : []) field.value = unsent.values[field.name] ?? field.value;
}

function sayOffline(form) {
  const notice = form.querySelector(".offline") ?? form.appendChild(document.createElement("p"));
  Object.assign(notice, { className: "notice error offline", role: "alert" });
  notice.textContent = "Not sent, because you are offline. What you typed is still here: send it again later.";
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  const isLocal = /^(localhost|127\.|\[::1\])/.test(location.hostname);
  if (!navigator.onLine && !isLocal) {
    event.preventDefault();
    sayOffline(form);
    return;
  }
  event.submitter?.setAttribute("aria-busy", "true");
  remember(form);
});

document.addEventListener("click", (event) => {
  const button = document.getElementById(event.target.dataset?.presses);
  if (!button) return;
  event.preventDefault();
  button.click();
});

addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll("[aria-busy]")) button.removeAttribute("aria-busy");
  restoreUnsent();
});
