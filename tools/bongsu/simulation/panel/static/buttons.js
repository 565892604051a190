// The four buttons. Press and release go to the board apart, and the firmware times them.

import { ask } from "./link.js";
import { byId } from "./page.js";

const ANYWHERE = { 1: "power", 2: "down", 3: "up", 4: "ok" };
const ON_THE_RADIO = { Escape: "power", ArrowDown: "down", ArrowUp: "up" };
const TAKES_TYPING = "select, textarea, input:not([type=checkbox], [type=radio])";

const holders = new Map(); // a pointer's id or a key's code: the button that it holds
const pressedAtMs = {};

// A release says how long the hold was, since the press may have been held up on its way.
function drive(name, down) {
  document.querySelector(`[data-key=${name}]`).classList.toggle("down", down);
  if (down) pressedAtMs[name] = performance.now();
  ask({ do: "button", name, down, held_ms: Math.round(performance.now() - pressedAtMs[name]) });
}

function press(holder, name) {
  if (holders.has(holder)) return;
  holders.set(holder, name);
  drive(name, true);
}

function release(holder) {
  const name = holders.get(holder);
  if (holders.delete(holder) && ![...holders.values()].includes(name)) drive(name, false);
}

function buttonFor({ key, target, ctrlKey, altKey, metaKey }) {
  if (ctrlKey || altKey || metaKey || target.matches(TAKES_TYPING)) return undefined;
  if (key === " " || key === "Enter") return target.dataset.key;
  return ANYWHERE[key] ?? (byId("radio").contains(target) ? ON_THE_RADIO[key] : undefined);
}

for (const button of document.querySelectorAll("[data-key]")) {
  button.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    button.setPointerCapture(event.pointerId);
    press(event.pointerId, button.dataset.key);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    button.addEventListener(type, (event) => release(event.pointerId));
  }
  button.addEventListener("contextmenu", (event) => event.preventDefault());
  // A screen reader or voice control clicks with neither pointer nor key.
  button.addEventListener("click", (event) => {
    if (event.detail || event.pointerType) return;
    press("click", button.dataset.key);
    release("click");
  });
}

addEventListener("keydown", (event) => {
  const name = buttonFor(event);
  if (!name) return;
  event.preventDefault();
  press(event.code, name);
});
addEventListener("keyup", (event) => {
  if (holders.has(event.code)) event.preventDefault();
  release(event.code);
});
addEventListener("blur", () => [...holders.keys()].forEach(release));
