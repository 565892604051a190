// For `bongsu listen`, in the desk's place: what is watched, what is wrong, and how well it hears.

import { byId, make, say } from "./page.js";

const DEAF = ["감시 중인 매체가 없어 경보를 받을 수 없습니다", "Nothing is watched: no alert can be heard"];

export function showMode(listening) {
  for (const element of document.querySelectorAll("[data-mode]")) {
    element.hidden = element.dataset.mode !== (listening ? "listen" : "sim");
  }
}

const row = ([title, detail]) => make("li", {}, say(make("b"), title), make("p", {}, detail));

export function showReception(state, changed) {
  const { watching } = state;
  const words = watching ? [`감시 중: ${watching[0]}`, `Watching ${watching[1]}`] : DEAF;
  say(byId("watching"), words).classList.toggle("deaf", !watching);
  for (const list of ["faults", "signals"]) {
    if (changed[list]) byId(list).replaceChildren(...state[list].map(row));
  }
  byId("counters").textContent = state.counters;
}
