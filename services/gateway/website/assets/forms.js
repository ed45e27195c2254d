// Every form works without this script. It shows that a form is on its way, and keeps what was typed if it never arrives.
const STORAGE_KEY = "reweb unsent form";

const keptFields = (form) =>
  [...form.querySelectorAll("textarea, input[type=text], input[type=hidden]")].filter(({ name }) => name !== "form_id");

function remember(form) {
  const values = keptFields(form).map(({ name, value }) => [name, value]);
  const unsent = { page: location.href, index: [...document.forms].indexOf(form), action: form.action, values };
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify(unsent));
}

/** Any answer from reweb loads a page, which forgets the form. So it is still here only if no answer came. */
function restoreUnsent() {
  const unsent = JSON.parse(sessionStorage.getItem(STORAGE_KEY));
  sessionStorage.removeItem(STORAGE_KEY);
  const cameBack = performance.getEntriesByType("navigation")[0]?.type === "back_forward";
  const form = cameBack && unsent?.page === location.href && document.forms[unsent.index];
  if (!form || form.action !== unsent.action) return;
  for (const field of keptFields(form)) {
    const saved = unsent.values.filter(([name]) => name === field.name);
    if (saved.length === 1) field.value = saved[0][1];
  }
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
