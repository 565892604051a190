// The WebSocket to `bongsu sim` or `bongsu listen`. Each request gets one answer, in order.

import { byId } from "./page.js";

export const OFFLINE = ["bongsu와 연결되어 있지 않습니다.", "There is no connection to bongsu."];
const RETRY_MS = 1000;

const awaited = [];
let socket;

// Resolves to the words of a refusal, or to nothing.
export function ask(request) {
  if (socket?.readyState !== WebSocket.OPEN) return Promise.resolve(OFFLINE);
  socket.send(JSON.stringify(request));
  return new Promise((resolve) => awaited.push(resolve));
}

export function connect(onNews, onLoss) {
  socket = new WebSocket(`ws://${location.host}/socket`);
  socket.onopen = () => (byId("offline").hidden = true);
  socket.onmessage = ({ data }) => {
    const message = JSON.parse(data);
    if (message.answer) awaited.shift()(message.answer.error);
    else onNews(message);
  };
  socket.onclose = () => {
    byId("offline").hidden = false;
    for (const resolve of awaited.splice(0)) resolve(OFFLINE);
    onLoss();
    setTimeout(connect, RETRY_MS, onNews, onLoss);
  };
}
