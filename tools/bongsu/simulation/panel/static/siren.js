// The buzzer as sound. Its changes come in bursts, and are played a little late but in time.

import { byId, recall, remember } from "./page.js";

const LOUDNESS = 0.05;
const DELAY_S = 0.1;
const RAMP_S = 0.003; // no clicks

let audio, oscillator, gate;
let muted = recall("muted") === "true";
let hertzNow = 0;
let offsetS = 0; // from the board's clock to the audio clock

function schedule(hertz, atS) {
  if (hertz) oscillator.frequency.setValueAtTime(hertz, atS);
  gate.gain.setTargetAtTime(hertz && !muted ? LOUDNESS : 0, atS, RAMP_S);
}

function jump() {
  if (!audio) return;
  gate.gain.cancelScheduledValues(0);
  oscillator.frequency.cancelScheduledValues(0);
  schedule(hertzNow, audio.currentTime);
}

export function playTones(tones, hertz) {
  hertzNow = hertz;
  if (audio?.state !== "running") return;
  for (const [timeMs, pitch] of tones) {
    const aheadS = timeMs / 1000 + offsetS - audio.currentTime;
    if (aheadS < 0 || aheadS > 3 * DELAY_S) {
      offsetS += DELAY_S - aheadS;
      // What was planned by the old offset must not outlast this change.
      gate.gain.cancelScheduledValues(audio.currentTime + DELAY_S);
    }
    schedule(pitch, timeMs / 1000 + offsetS);
  }
}

export function silence() {
  hertzNow = 0;
  jump();
}

// A browser allows sound only after a click or a key.
function wake() {
  if (!audio) {
    audio = new AudioContext();
    oscillator = new OscillatorNode(audio, { type: "square" });
    gate = new GainNode(audio, { gain: 0 });
    oscillator.connect(gate).connect(audio.destination);
    oscillator.start();
    audio.onstatechange = jump;
  }
  audio.resume();
}

for (const type of ["click", "keydown"]) addEventListener(type, wake, true);

byId("mute").setAttribute("aria-pressed", muted);
byId("mute").addEventListener("click", () => {
  muted = !muted;
  remember("muted", muted);
  byId("mute").setAttribute("aria-pressed", muted);
  jump();
});
