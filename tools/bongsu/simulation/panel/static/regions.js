// The region field: suggestions while typing, and a chip for each region chosen.

import { OFFLINE } from "./link.js";
import { byId, make, say } from "./page.js";

const UNKNOWN = ["그런 이름의 지역이 없습니다.", "No region has that name."];
const AMBIGUOUS = ["같은 이름이 여러 곳입니다. 하나를 고르세요.", "Several regions have that name. Choose one."];
const PARTIAL = ["목록에서 지역을 고르세요.", "Choose a region from the list."];

const input = byId("region");
const list = byId("suggestions");
const chosen = new Set();
let offered = [];
let active = -1;

export const chosenRegions = () => [...chosen];

export function addRegion({ code, name }) {
  if (chosen.has(code)) return;
  chosen.add(code);
  const chip = say(make("button", { type: "button" }), name);
  say(chip, [`${name[0]} 삭제`, `Remove ${name[1]}`], "aria-label");
  chip.addEventListener("click", () => {
    chosen.delete(code);
    chip.remove();
    input.focus();
  });
  byId("chosen").append(chip);
}

// Takes what is still in the field. Resolves to whether it was understood, or empty.
export async function settleRegion() {
  if (!input.value.trim()) return true;
  const found = await lookUp(input.value);
  if (found?.chosen) {
    found.places.slice(0, found.exact).forEach(choose);
    if (found.unused) {
      say(byId("region-note"), [`쓰지 않은 부분: ${found.unused}`, `Not used: ${found.unused}`]);
    }
    return true;
  }
  input.focus();
  offer(found?.places ?? []);
  const problem = found?.exact ? AMBIGUOUS : offered.length ? PARTIAL : UNKNOWN;
  say(byId("region-note"), found ? problem : OFFLINE);
  return false;
}

function lookUp(name) {
  return fetch(`regions?${new URLSearchParams({ name })}`)
    .then((response) => response.json())
    .catch(() => null);
}

function choose(place) {
  addRegion(place);
  input.value = "";
  say(byId("region-note"), null);
  offer([]);
}

function offer(places) {
  offered = places;
  list.replaceChildren(
    ...places.map((place) => {
      const option = make("li", { id: `place-${place.code}`, role: "option" });
      option.append(say(make("span"), place.name), make("small", {}, place.code));
      option.addEventListener("click", () => choose(place));
      return option;
    }),
  );
  list.hidden = !places.length;
  input.setAttribute("aria-expanded", !list.hidden);
  activate(-1);
}

function activate(index) {
  active = index;
  [...list.children].forEach((option, at) => option.setAttribute("aria-selected", at === index));
  input.setAttribute("aria-activedescendant", list.children[index]?.id ?? "");
  list.children[index]?.scrollIntoView({ block: "nearest" });
}

input.addEventListener("input", async () => {
  const typed = input.value;
  say(byId("region-note"), null);
  activate(-1);
  const found = await lookUp(typed);
  if (typed === input.value && document.activeElement === input) offer(found?.places ?? []);
});

input.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "ArrowDown") activate(Math.min(active + 1, offered.length - 1));
  else if (event.key === "ArrowUp") activate(Math.max(active - 1, -1));
  else if (event.key === "Escape") offer([]);
  else if (event.key === "Enter" && active >= 0) choose(offered[active]);
  else if (event.key === "Enter") settleRegion();
  else return;
  event.preventDefault();
});

input.addEventListener("blur", () => offer([]));
list.addEventListener("mousedown", (event) => event.preventDefault()); // the field keeps the focus
