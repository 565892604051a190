// Hands the server's news to the parts of the page.

import "./buttons.js";
import { setUpDesk, showDesk } from "./desk.js";
import { connect } from "./link.js";
import { addLines, addOutput, clearLogs } from "./logs.js";
import { showRadio } from "./radio.js";
import { showMode, showReception } from "./reception.js";
import { playTones, silence } from "./siren.js";

const state = {};
let listening;

function takeNews(news) {
  if (news.hello) {
    clearLogs();
    listening = Boolean(news.hello.listening);
    showMode(listening);
    if (!listening) setUpDesk(news.hello);
    return;
  }
  Object.assign(state, news.state);
  document.body.classList.add("live");
  showRadio(state, news.state);
  (listening ? showReception : showDesk)(state, news.state);
  playTones(news.tones, state.hertz);
  addLines(news.timeline);
  addOutput(news.console.join(""));
}

connect(takeNews, () => {
  document.body.classList.remove("live");
  silence();
  if (listening) showReception({ watching: null, counters: "" }, {});
});
