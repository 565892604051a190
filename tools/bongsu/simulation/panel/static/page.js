// Elements and their words. Words are a [Korean, English] pair, and only ever become text.

const ATTRIBUTES = ["aria-label", "placeholder"];
const wordsOf = new WeakMap(); // element: { "textContent" or an attribute: words }

let english = !(recall("language") ?? navigator.language).startsWith("ko");

export const byId = (id) => document.getElementById(id);

export function say(element, words, where = "textContent") {
  wordsOf.set(element, { ...wordsOf.get(element), [where]: words });
  const text = words?.[Number(english)] ?? "";
  if (where !== "textContent") element.setAttribute(where, text);
  else if (element.textContent !== text) element.textContent = text;
  return element;
}

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

// A browser may forbid storage. Then a choice lasts only as long as the page.
export function recall(name) {
  try {
    return localStorage.getItem(name);
  } catch {
    return null;
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(name, value);
  } catch (error) {
    console.warn(error);
  }
}

function translate() {
  document.documentElement.lang = english ? "en" : "ko";
  byId("language").lang = english ? "ko" : "en";
  for (const element of document.querySelectorAll("*")) {
    for (const [where, words] of Object.entries(wordsOf.get(element) ?? {})) {
      say(element, words, where);
    }
  }
}

for (const element of document.querySelectorAll("[data-en]")) {
  say(element, [element.textContent, element.dataset.en]);
}
for (const name of ATTRIBUTES) {
  for (const element of document.querySelectorAll(`[data-en-${name}]`)) {
    say(element, [element.getAttribute(name), element.getAttribute(`data-en-${name}`)], name);
  }
}
say(byId("language"), ["English", "한국어"]).addEventListener("click", () => {
  english = !english;
  remember("language", english ? "en" : "ko");
  translate();
});
translate();
