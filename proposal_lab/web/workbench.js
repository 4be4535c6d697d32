// The sandbox's text fields, exercises and buttons.

import { button, el, setText } from "./dom.js";
import { TableView } from "./figures.js";
import { typeset } from "./libraries.js";

const FIELD_OF = { target: "p", integrand: "h", proposal: "q", support: "support" };
const PINS = ["pin1", "pin2", "pin3", "pin4"];

class TextField {
  edited = false;

  constructor(lab, { name, label }) {
    this.reading = el(".pl-reading", { id: `pl-reading-${name}` });
    this.error = el("p.pl-error", { id: `pl-error-${name}`, role: "alert" });
    this.input = el("input", {
      type: "text",
      id: `pl-field-${name}`,
      name,
      placeholder: name === "support" ? lab.word("whole_line") : null,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
      "aria-describedby": `${this.error.id} ${this.reading.id}`,
      oninput: () => (this.edited = true),
      onchange: () => {
        this.edited = false;
        lab.set({ [name]: this.input.value });
      },
    });
    const caption = el("label", { for: this.input.id }, label);
    this.node = el(".pl-field", { "data-field": name }, caption, this.input, this.error, this.reading);
  }
}

export class Workbench {
  message = el("p.pl-message", { role: "status" });
  results = el(".pl-results");

  constructor(lab, scene) {
    this.lab = lab;
    this.scene = scene;
    this.fields = new Map(scene.fields.map((spec) => [spec.name, new TextField(lab, spec)]));
    const options = (pairs) => pairs.map(([value, label]) => el("option", { value }, label));
    this.choices = scene.choices.map(({ name, label, options: pairs }) => {
      const select = el("select", { name, id: `pl-${name}`, onchange: () => lab.set({ [name]: select.value }) }, options(pairs));
      return { select, node: el(".pl-field", {}, el("label", { for: select.id }, label), select) };
    });
    this.gallery = el(
      "select",
      { name: "gallery", "aria-label": lab.word("gallery"), onchange: () => this.#openExercise() },
      options([["", lab.word("choose")], ...scene.presets.map((preset) => [preset.name, preset.label])]),
    );
    this.node = el(".pl-fields", {}, [...this.fields.values(), ...this.choices].map((each) => each.node));
    const action = (name, run) => button(lab.word(name), run, { name });
    const actions = [action("suggest", () => this.#suggest()), action("defend", () => this.#defend()), action("pin", () => this.#pin())];
    this.buttons = el(".pl-actions", {}, actions, this.message);
  }

  #openExercise() {
    const preset = this.scene.presets.find((each) => each.name === this.gallery.value);
    for (const field of this.fields.values()) field.edited = false;
    if (preset) this.lab.choose(this.scene, preset.values);
  }

  #problemKey(state) {
    return JSON.stringify([state.p, state.support, state.h, state.estimator]);
  }

  // Null if it failed, or if the problem was changed while the server worked.
  async #ask(action) {
    const asked = this.#problemKey(this.lab.state);
    setText(this.message, "");
    const reply = await this.lab.feed.act(this.lab.state, { action });
    if (asked !== this.#problemKey(this.lab.state)) return null;
    if (reply.error) setText(this.message, reply.error.text);
    return reply.result ?? null;
  }

  async #suggest() {
    const result = await this.#ask("suggest");
    if (!result) return;
    const table = new TableView(this.lab);
    table.update(result.table);
    this.suggestedFor = this.#problemKey(this.lab.state);
    this.results.replaceChildren(table.node, button(this.lab.word("dismiss"), () => this.results.replaceChildren()));
    this.results.scrollIntoView({ block: "nearest" });
  }

  async #defend() {
    const result = await this.#ask("defend");
    if (!result) return;
    this.lab.set(result.jump);
    setText(this.message, this.lab.word("defended"));
  }

  async #pin() {
    const { lab } = this;
    // The frame on screen may still be that of the q before the one just typed.
    const reply = await lab.feed.act(lab.state, {});
    if (!reply.frame) return;
    const { q } = reply.frame.sandbox;
    const free = PINS.find((name) => !lab.state[name]);
    const already = PINS.some((name) => lab.state[name] === q);
    if (free && !already) lab.set({ [free]: q });
    setText(this.message, lab.word(already ? "pinned_already" : free ? "pinned" : "pins_full"));
  }

  place(state) {
    const { frame } = this.lab;
    // Once a slider has moved, the field shows the q that is really in use.
    const moved = frame?.state.q === state.q && frame.sliders.some((slider) => frame.state[slider.name] !== slider.default);
    this.#fill({ ...state, q: moved ? frame.sandbox.q : state.q });
    if (this.suggestedFor !== this.#problemKey(state)) this.results.replaceChildren();
  }

  #fill(texts) {
    for (const [name, { edited, input }] of this.fields) {
      if (!edited && texts[name] !== undefined && input.value !== texts[name]) input.value = texts[name];
    }
    for (const { select } of this.choices) select.value = texts[select.name];
  }

  paint(frame) {
    this.place(this.lab.state);
    for (const [name, latex] of Object.entries(frame.reading)) typeset(this.fields.get(name).reading, latex);
    const same = (preset) => this.#problemKey(preset.values) === this.#problemKey(this.lab.state);
    this.gallery.value = this.scene.presets.find(same)?.name ?? "";
  }

  // Whether the error found a field to stand by.
  showError(error) {
    for (const [name, field] of this.fields) {
      const here = FIELD_OF[error?.field] === name;
      setText(field.error, here ? error.text : "");
      field.input.setAttribute("aria-invalid", here);
      field.reading.hidden = here;
    }
    return Boolean(FIELD_OF[error?.field]);
  }
}
