// The timeline and the serial console.

import { ask } from "./link.js";
import { byId, make, say } from "./page.js";

const MOST_LINES = 200;
const MOST_CHARACTERS = 20000;
const MOST_COMMANDS = 50;
const ADVICE = ["수신기의 일반 행동 요령", "The radio's general advice"];
const KST = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium", timeZone: "Asia/Seoul" });

const timeline = byId("timeline");
const output = byId("console");
const input = byId("line");
const commands = []; // the newest first
let recalled = -1;

export function clearLogs() {
  timeline.replaceChildren();
  output.replaceChildren();
}

export function addLines(lines) {
  for (const { kind, label, title, details, text, advice, time } of lines) {
    const body = make("div", {}, say(make("b"), title));
    body.append(...details.map((words) => say(make("p"), words)));
    if (text) body.append(make("q", {}, text));
    if (advice) body.append(make("p", { className: "advice" }, say(make("span"), ADVICE), advice));
    const stamp = make("time", { title: "KST" }, KST.format(time * 1000));
    const tag = say(make("span", { className: "tag" }), label);
    timeline.prepend(make("li", { className: kind }, make("div", {}, tag, stamp), body));
  }
  while (timeline.childElementCount > MOST_LINES) timeline.lastChild.remove();
}

export function addOutput(text) {
  if (!text) return;
  const following = output.scrollHeight - output.scrollTop - output.clientHeight < 30;
  output.textContent = (output.textContent + text.replaceAll("\r", "")).slice(-MOST_CHARACTERS);
  if (following) output.scrollTop = output.scrollHeight;
}

async function run(line) {
  output.scrollTop = output.scrollHeight;
  const refusal = await ask({ do: "type", line });
  say(byId("console-error"), refusal);
  return refusal;
}

// A line goes out whole, so Hangul is composed in the field and not on the board.
byId("command").addEventListener("submit", async (event) => {
  event.preventDefault();
  const line = input.value;
  input.value = "";
  if (line) commands.unshift(line);
  commands.splice(MOST_COMMANDS);
  recalled = -1;
  if (await run(line)) input.value ||= line;
});

input.addEventListener("keydown", (event) => {
  const step = { ArrowUp: 1, ArrowDown: -1 }[event.key];
  if (!step || event.isComposing) return;
  event.preventDefault();
  recalled = Math.max(-1, Math.min(commands.length - 1, recalled + step));
  input.value = commands[recalled] ?? "";
});

for (const button of byId("shortcuts").children) {
  button.addEventListener("click", () => run(button.textContent));
}
