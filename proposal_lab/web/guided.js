// The guided view: one step at a time, with its words and controls beside its picture.

/** @import { Frame, Guide, Lab, State, Step } from "./shapes.js" */
import { ChoiceView } from "./choice.js";
import { button, el, setText } from "./dom.js";
import { pickerOf } from "./picker.js";
import { Prompt } from "./prompt.js";
import { Definitions } from "./prose.js";
import { SliderView } from "./slider.js";
import { EVERY_CLUE, without } from "./spoilers.js";
import { Stage } from "./stage.js";
import { Stepper } from "./stepper.js";

export class Guided {
  definitions = new Definitions();
  where = el("p.pl-where");
  title = el("h2");
  text = el(".pl-text");
  asking = el(".pl-asking");
  hand = el(".pl-controls");
  pressed = false;
  /** @type {SliderView[]} */
  sliders = [];
  /** @type {ChoiceView[]} */
  choices = [];
  /** @type {Prompt | undefined} */
  prompt;
  #earned = false;

  /**
   * @param {Lab} lab
   * @param {Guide} guide
   * @param {HTMLElement[]} tools
   * @param {HTMLElement} notices
   */
  constructor(lab, guide, tools, notices) {
    this.lab = lab;
    this.steps = guide.steps;
    this.stage = new Stage(lab, this.definitions);
    this.stepper = new Stepper(lab, guide);
    this.problem = el("p.pl-problem", { role: "alert" });
    const words = el(".pl-words", { "aria-live": "polite" }, this.where, this.title, this.text);
    const story = el(".pl-story", {}, words, this.asking, this.hand, this.stepper.node);
    const leave = button(lab.word("leave"), () => lab.set({ present: "0" }), { name: "leave", class: "pl-leave" });
    this.node = el(".pl-guide", {}, story, this.stage.node, this.definitions.node);
    /** @type {HTMLElement[]} */
    this.parts = [el(".pl-tools", {}, tools), leave, notices, this.problem, this.node];
  }

  /** @returns {import("./figures.js").ChartView[]} */
  get charts() {
    return this.stage.charts;
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    if (event.key !== "Escape") return this.stepper.key(event);
    if (!this.definitions.node.hidden) this.definitions.hide();
    else if (this.lab.state.present === "1") this.lab.set({ present: "0" });
  }

  /** @param {string} name */
  offers(name) {
    return name === "pick" ? Boolean(this.prompt?.step.picking) : this.sliders.some(({ spec }) => spec.name === name);
  }

  clearBoxes() {
    this.sliders.forEach((slider) => slider.box.clear());
  }

  asked() {}

  /** @param {State} state */
  place(state) {
    for (const control of [...this.sliders, ...this.choices]) control.place(state[control.spec.name]);
  }

  /** @param {Step} step */
  #open(step) {
    const { lab } = this;
    const prompt = new Prompt(lab, step, this.definitions);
    this.#earned = false;
    this.definitions.hide();
    lab.memory.step = step.name;
    pickerOf(lab).pick(null);
    setText(this.title, step.title);
    this.text.replaceChildren(...this.definitions.paragraphs(step.text));
    this.asking.replaceChildren(prompt.node);
    this.sliders = step.sliders.map((spec) => new SliderView(lab, spec));
    this.choices = step.choices.map((spec) => new ChoiceView(lab, spec));
    const buttons = step.buttons.map(({ name, label, adds: [value, more] }) =>
      button(label, () => lab.set({ [value]: String(Number(lab.state[value]) + more) }), { name, class: "pl-action" }),
    );
    this.hand.replaceChildren(...[...this.choices, ...this.sliders].map((control) => control.node), ...buttons);
    this.node.dataset.step = step.name;
    this.#showProgress(step);
    this.node.closest('[data-testid="stMain"]')?.scrollTo(0, 0);
    return prompt;
  }

  /** @param {Step} step */
  #showProgress(step) {
    const { lab, steps } = this;
    const [tests, done] = [steps.filter((each) => each.goal?.checked), lab.memory.done("steps")];
    const where = tests.length
      ? lab.word("score", { solved: tests.filter(({ name }) => done.has(name)).length, total: tests.length })
      : lab.word("step_of", { number: steps.indexOf(step) + 1, total: steps.length });
    setText(this.where, `${lab.page === "home" ? "Proposal Lab" : lab.outline.title} · ${where}`);
    this.stepper.show(steps.indexOf(step));
  }

  /** @param {Frame} frame */
  paint(frame) {
    const { lab } = this;
    const step = this.steps[Number(frame.state.step) - 1];
    if (step !== this.prompt?.step) this.prompt = this.#open(step);
    this.prompt.paint(frame);
    if (this.prompt.earned && !this.#earned) {
      this.#earned = true;
      lab.memory.finish("steps", step.name);
      this.#showProgress(step);
    }
    this.place(lab.state.step === frame.state.step ? lab.state : frame.state);
    this.sliders.forEach(({ box }) => box.show(frame.state[box.spec.name]));
    const hidden = step.goal && !this.prompt.reached ? EVERY_CLUE : [];
    this.stage.paint(frame.figures.map((figure) => without(figure, hidden)), frame.readouts, step.lead);
    setText(this.problem, lab.error ? `${lab.error.text} ${lab.word("stale")}` : "");
  }
}
