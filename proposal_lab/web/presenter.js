// Presenter mode: its bar, and the keys that step through all of a lesson's presets.

import { button, el, setText } from "./dom.js";
import { isAt } from "./states.js";

// Presentation clickers send Page Down and Page Up.
const STEPS = { PageDown: 1, n: 1, PageUp: -1, p: -1 };
const ARROWS = { ArrowRight: 1, ArrowLeft: -1 };

// Which way a key steps, if at all. Sliders, handles and fields keep the keys that they use.
export function direction(event, presenting) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented) return 0;
  const typing = event.target.matches("input[type=text], textarea, select");
  const sliding = event.target.matches("input[type=range], [role=slider], .pl-scroll");
  const step = typing && event.key.length === 1 ? 0 : STEPS[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  return (presenting && step) || (typing || sliding ? 0 : ARROWS[event.key]);
}

export class Presenter {
  label = el("span", { role: "status" });
  #last = -1;

  constructor(lab) {
    this.lab = lab;
    this.stops = lab.outline.scenes.flatMap((scene) => scene.presets.map((preset) => ({ scene, preset })));
    const arrow = (sign, name, step) => button(sign, () => this.#step(step), { name, "aria-label": lab.word(name), title: lab.word("present_help") });
    const leave = button(lab.word("leave"), () => lab.set({ present: "0" }), { name: "leave" });
    this.node = el(".pl-presenter", {}, arrow("←", "previous", -1), arrow("→", "next", 1), this.label, leave);
  }

  #index(state) {
    const here = ({ scene, preset }) => scene.name === state.scene && isAt(scene, preset.values, state);
    return this.stops[this.#last] && here(this.stops[this.#last]) ? this.#last : this.stops.findIndex(here);
  }

  #step(by) {
    const { state } = this.lab;
    const inScene = this.stops[this.#last]?.scene.name === state.scene;
    const first = this.stops.findIndex(({ scene }) => scene.name === state.scene);
    const index = this.#index(state);
    const from = index >= 0 ? index : inScene ? this.#last : first - (by > 0 ? 1 : 0);
    this.#last = (from + by + this.stops.length) % this.stops.length;
    const { scene, preset } = this.stops[this.#last];
    this.lab.choose(scene, preset.values);
  }

  key(event) {
    if (this.lab.state?.present !== "1") return;
    const by = direction(event, true);
    if (event.key === "Escape") this.lab.set({ present: "0" });
    if (!by) return;
    event.preventDefault();
    this.#step(by);
  }

  paint({ state }) {
    const index = this.#index(state);
    const scene = this.lab.sceneNamed(state.scene).label;
    setText(this.label, index < 0 ? scene : `${index + 1}/${this.stops.length} · ${scene} · ${this.stops[index].preset.label}`);
  }
}
