// Puts a button beside each text to copy. Without this script, a click selects the text.
for (const box of document.querySelectorAll(".copyable")) {
  const code = box.querySelector("code");
  const button = Object.assign(document.createElement("button"), { type: "button", className: "button quiet" });
  const purpose = Object.assign(document.createElement("span"), { className: "visually-hidden" });
  const label = document.createTextNode("Copy");
  purpose.textContent = ` ${box.dataset.name}`;
  button.append(label, purpose);
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      label.data = "Copied";
    } catch {
      // Browsers offer the clipboard only over https.
      getSelection().selectAllChildren(code);
      label.data = "Selected";
    }
  });
  button.addEventListener("blur", () => {
    label.data = "Copy";
  });
  box.append(button);
}
