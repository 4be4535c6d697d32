// From one state to the next. A state is the strings of a link.

/** @import { Scene, State, Step } from "./shapes.js" */

const TYPED_SLIDER = /^(q\d+|c_.+|curve)$/;

/**
 * @param {State} state
 * @param {State} changes
 * @returns {State}
 */
export function changed(state, changes) {
  // Sliders on typed text belong to that text, and go with it.
  const kept = Object.entries(state).filter(([name]) => !("q" in changes && TYPED_SLIDER.test(name)));
  return { ...Object.fromEntries(kept), ...changes };
}

/**
 * @param {State} state
 * @returns {State}
 */
export function typedSliders(state) {
  return Object.fromEntries(Object.entries(state).filter(([name]) => TYPED_SLIDER.test(name)));
}

/**
 * A preset, a tab or a solution. The visitor's n and seed stay unless some preset needs its own.
 * @param {State} state
 * @param {Scene} scene
 * @param {State} values
 * @returns {State}
 */
export function chosen(state, scene, values) {
  const stays = ["coverage", "present", "seed", ...(scene.name === state.scene ? ["n", "log"] : [])];
  const free = stays.filter((name) => !scene.presets.some((preset) => name in preset.values));
  return changed(scene.defaults, { ...Object.fromEntries(free.map((name) => [name, state[name]])), ...values });
}

/**
 * @param {Scene} scene
 * @param {State} values  of a preset
 * @param {State} state
 */
export function isAt(scene, values, state) {
  const names = new Set([...scene.sliders.map((slider) => slider.name), ...scene.presets.flatMap((preset) => Object.keys(preset.values))]);
  return [...names].every((name) => name === "curve" || state[name] === (values[name] ?? scene.defaults[name]));
}

/**
 * Whether an address leaves the choice of view to us. A language is not a place in a lesson.
 * @param {State} state
 */
export function isBare(state) {
  return Object.keys(state).every((name) => /^(lang$|utm_|fbclid|gclid)/.test(name));
}

/**
 * @param {State} state
 * @param {Step | null} step  none for the dashboard, which opens on the same picture
 * @returns {State}
 */
export function atStep(state, step) {
  if (step) return { ...step.start, present: state.present, lang: state.lang };
  return Object.fromEntries(Object.entries(state).filter(([name]) => name !== "step"));
}
