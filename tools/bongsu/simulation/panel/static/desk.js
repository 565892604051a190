// The transmitter desk: the form, what is on the air, captures, and the switches for trouble.

import { OFFLINE, ask } from "./link.js";
import { byId, make, say } from "./page.js";
import { addRegion, chosenRegions, settleRegion } from "./regions.js";

// Each is the value sent, its Korean and its English. The first is the default.
const PRIORITIES = {
  dmb: [
    [2, "2 긴급", "2 Urgent"],
    [3, "3 매우 긴급", "3 Very urgent"],
    [1, "1 보통", "1 Ordinary"],
    [0, "0 알 수 없음", "0 Unknown"],
  ],
  cable: [
    [11, "11 높음", "11 High"],
    [15, "15 최고", "15 Maximum"],
    [7, "7 중간", "7 Medium"],
    [3, "3 낮음", "3 Low"],
  ],
};
const ALWAYS_URGENT = [["", "항상 긴급", "Always urgent"]];

const form = byId("form");
let events = [];
let captureBytes;

const bearer = () => form.elements.route.value.split("_")[0];
const option = (value, words) => say(make("option", { value }), words);

export function setUpDesk(hello) {
  byId("ports").hidden = !hello.ports;
  [byId("console-port").textContent, byId("feed-port").textContent] = hello.ports ?? [];
  if (events.length) return; // connected again: the form stays as it is
  ({ events, capture_bytes: captureBytes } = hello);
  hello.regions.forEach(addRegion);
  fitForm();
}

// Each bearer has its own event codes and priorities. An announcement has neither.
function fitForm() {
  const select = byId("event");
  const offered = events.filter(({ code }) => (code.length === 2) === (bearer() === "fm"));
  const twin = (wanted) =>
    offered.find(({ code }) => code === wanted) ?? offered.find(({ twins }) => twins.includes(wanted));
  const kept = twin(select.value) ?? twin("EQW");
  const groups = new Map();
  for (const { code, name, group } of offered) {
    if (!groups.has(group[1])) groups.set(group[1], say(make("optgroup"), group, "label"));
    groups.get(group[1]).append(option(code, name.map((each) => `${each} (${code})`)));
  }
  select.replaceChildren(...groups.values());
  select.value = kept?.code;
  const priorities = PRIORITIES[bearer()] ?? ALWAYS_URGENT;
  byId("priority").replaceChildren(...priorities.map(([value, ...words]) => option(value, words)));
  enableFields();
}

function enableFields() {
  const [announcement, test] = [bearer() === "dab", byId("test").checked];
  byId("event").disabled = byId("text").disabled = announcement;
  byId("priority").disabled = !PRIORITIES[bearer()] || test;
  byId("place").inert = announcement || (test && bearer() === "fm");
}

byId("routes").addEventListener("change", fitForm);
byId("test").addEventListener("change", enableFields);

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (!byId("place").inert && !(await settleRegion())) return;
  const refusal = await ask({
    do: "send",
    route: form.elements.route.value,
    event: byId("event").value,
    priority: byId("priority").disabled ? undefined : Number(byId("priority").value),
    regions: chosenRegions(),
    text: byId("text").value,
    test: byId("test").checked,
  });
  say(byId("desk-error"), refusal);
  if (!refusal) byId("radio").scrollIntoView({ block: "nearest" });
});

function alertRow({ number, ending, words: [title, where] }) {
  const end = make("button", { type: "button", id: `end-${number}`, disabled: ending });
  say(end, ending ? ["종료 중", "Ending"] : ["종료", "End"]);
  say(end, [`종료: ${title[0]}`, `End: ${title[1]}`], "aria-label");
  end.addEventListener("click", async () => {
    byId("air-title").focus({ preventScroll: true }); // this button is about to go
    say(byId("desk-error"), await ask({ do: "end", number }));
  });
  const words = make("div", {}, say(make("b"), title), say(make("p"), where));
  return make("li", { className: "row" }, words, end);
}

export function showDesk(state, changed) {
  if (changed.alerts) {
    const focused = document.activeElement.id;
    byId("alerts").replaceChildren(...state.alerts.map(alertRow));
    if (focused.startsWith("end-")) byId(focused)?.focus();
  }
  const { capture } = state;
  byId("quiet").hidden = Boolean(state.alerts.length || capture);
  byId("playing").hidden = !capture;
  if (changed.capture) {
    byId("capture-name").textContent = `${capture.name} · ${capture.played_s} / ${capture.length_s} s`;
    byId("progress").value = capture.played_s / capture.length_s;
  }
  if (changed.faded || changed.unplugged || "cut" in changed) {
    for (const box of byId("trouble").querySelectorAll("input")) {
      const on = { fade: state.faded, unplug: state.unplugged }[box.name];
      box.checked = on ? on.includes(box.value) : state.cut;
    }
  }
}

byId("trouble").addEventListener("change", async ({ target: box }) => {
  if (await ask({ do: box.name, name: box.value, on: box.checked })) box.checked = !box.checked;
});

async function upload(file) {
  if (file.size > captureBytes) {
    const limit = `${captureBytes >> 20} MiB`;
    return [`${file.name}: ${limit}보다 큽니다.`, `${file.name}: it is larger than ${limit}.`];
  }
  try {
    const address = `capture?${new URLSearchParams({ name: file.name })}`;
    return (await (await fetch(address, { method: "POST", body: file })).json()).error;
  } catch {
    return OFFLINE;
  }
}

byId("choose").addEventListener("click", () => byId("file").click());
byId("stop").addEventListener("click", () => {
  byId("choose").focus();
  ask({ do: "stop" });
});
byId("file").addEventListener("change", async ({ target }) => {
  const [file] = target.files;
  target.value = ""; // so that the same file can be chosen again
  if (file) say(byId("capture-error"), await upload(file));
});
