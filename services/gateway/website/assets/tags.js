// Suggests the member's tags for the one being typed. Without this script, the browser suggests only the first tag.
const MOST_SUGGESTIONS = 8;
const input = document.querySelector("input[name=tags][list]");
if (input) suggestTags(input);

function suggestTags(input) {
  const known = [...input.list.options].map((option) => option.value);
  const suggestions = Object.assign(document.createElement("div"), { className: "tags suggestions" });
  suggestions.setAttribute("role", "group");
  suggestions.setAttribute("aria-label", "Suggested tags");
  input.removeAttribute("list");
  // The browser's own suggestions would cover these. Without a script, this would make Back lose the tags.
  input.autocomplete = "off";
  input.after(suggestions);
  input.addEventListener("input", refresh);
  input.form.addEventListener("restored", refresh);
  refresh();

  function refresh() {
    // The finished tags stay as they were typed, since a saved tag may hold a comma.
    const finished = input.value.slice(0, input.value.lastIndexOf(",") + 1).trim();
    const used = input.value.split(",").map((tag) => fold(tag.trim()));
    const typing = used.pop();
    const matches = known.filter((tag) => fold(tag).includes(typing) && !used.includes(fold(tag)));
    // A complete tag stays when the next suggestion is chosen.
    const complete = matches.length === 1 && fold(matches[0]) === typing;
    const before = complete ? `${finished} ${matches[0]},` : finished;
    const offered = complete ? known.filter((tag) => ![...used, typing].includes(fold(tag))) : matches;
    suggestions.replaceChildren(...offered.slice(0, MOST_SUGGESTIONS).map((tag) => suggestion(tag, before)));
  }

  function suggestion(tag, before) {
    const button = Object.assign(document.createElement("button"), { type: "button", className: "tag" });
    button.textContent = tag;
    button.addEventListener("click", () => {
      input.value = `${before} ${tag}, `.trimStart();
      input.focus();
      input.dispatchEvent(new Event("input", { bubbles: true }));
    });
    return button;
  }
}

function fold(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}
