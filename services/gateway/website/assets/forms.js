// Every form works without this script. It shows that a form is on its way, or that it cannot be sent.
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
});

document.addEventListener("click", (event) => {
  const button = document.getElementById(event.target.dataset?.presses);
  if (!button) return;
  event.preventDefault();
  button.click();
});

addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll("[aria-busy]")) button.removeAttribute("aria-busy");
});
