// The radio's face: display, lamps and readouts.

import { byId, say } from "./page.js";

const WIDTH = 128;
const HEIGHT = 64;
const INK = [190, 230, 255, 255];
const LEAST_BRIGHTNESS = 0.6; // a guess at how a dimmed OLED looks

const oled = byId("oled");

// Eight pages of 128 columns, bit 0 at the top, in hex.
function draw(pixels) {
  const image = new ImageData(WIDTH, HEIGHT);
  for (let at = 0; at < pixels.length / 2; at++) {
    const column = parseInt(pixels.slice(2 * at, 2 * at + 2), 16);
    for (let bit = 0; bit < 8; bit++) {
      const y = Math.floor(at / WIDTH) * 8 + bit;
      if ((column >> bit) & 1) image.data.set(INK, 4 * (y * WIDTH + (at % WIDTH)));
    }
  }
  oled.getContext("2d").putImageData(image, 0, 0);
}

function light(id, lit) {
  byId(id).classList.toggle("lit", lit);
  say(byId(id).firstChild, lit ? ["켜짐", "lit"] : ["꺼짐", "dark"], "aria-label");
}

function read(id, words, lit = false) {
  say(byId(id), Array.isArray(words) ? words : [words, words]).classList.toggle("lit", lit);
}

export function showRadio(state, changed) {
  if (changed.pixels) draw(state.pixels);
  oled.style.opacity = Math.min(1, LEAST_BRIGHTNESS + state.contrast / 255);
  for (const lamp of ["status_led", "alert_led", "test_led"]) light(lamp, state[lamp]);
  light("siren", state.hertz > 0);
  const [band, station] = state.source.split(":");
  const power = state.power ? ["켜짐", "On"] : ["대기", "Standby"];
  read("power", state.cut ? ["정전", "Cut"] : power, state.power);
  read("source", state.cut ? "–" : `${band.toUpperCase()} ${station.replace("none", "–")}`);
  read("volume", state.cut ? "–" : `${state.volume} / 15`);
  read("relay", state.relay ? ["닫힘", "Closed"] : ["열림", "Open"], state.relay);
}

// Each pixel of the display takes a whole number of the screen's, so that none is wider.
new ResizeObserver(([{ contentRect }]) => {
  const scale = Math.max(1, Math.floor((contentRect.width * devicePixelRatio) / WIDTH));
  requestAnimationFrame(() => (oled.style.width = `${(scale * WIDTH) / devicePixelRatio}px`));
}).observe(byId("glass"));
