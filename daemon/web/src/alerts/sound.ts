// Browsers keep a page silent until it has been touched, so every touch readies the speaker.
import { signal } from "@preact/signals";

let context: AudioContext | undefined;

/** False after a reload until the first touch; an alert would be silent. */
export const soundReady = signal(false);

export function prepareSound(): void {
  const wake = () => {
    context ??= new AudioContext();
    context.onstatechange = () => {
      soundReady.value = context?.state === "running";
    };
    soundReady.value = context.state === "running";
    if (!soundReady.value) context.resume();
  };
  for (const name of ["pointerup", "keydown"]) addEventListener(name, wake, { capture: true });
  // A kiosk may be set to allow sound from the start.
  wake();
}

const NOTE_SECONDS = 0.22;

/** Plays these pitches in turn. */
export function beep(pitches: number[]): void {
  if (context?.state !== "running") return;
  navigator.vibrate?.(pitches.flatMap(() => [150, 70]));
  const oscillator = new OscillatorNode(context, { type: "square" });
  oscillator.connect(new GainNode(context, { gain: 0.3 })).connect(context.destination);
  for (const [index, pitch] of pitches.entries())
    oscillator.frequency.setValueAtTime(pitch, context.currentTime + index * NOTE_SECONDS);
  oscillator.start();
  oscillator.stop(context.currentTime + pitches.length * NOTE_SECONDS);
}
