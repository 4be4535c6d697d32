// What a step asks: first a prediction, then a task, and once that is done, what it showed.

/** @import { Answer, Frame, Lab, Step } from "./shapes.js" */
/** @import { Definitions } from "./prose.js" */
import { button, el } from "./dom.js";
import { keyOf } from "./feed.js";

export class Prompt {
  node = el(".pl-prompt", { "aria-live": "polite", tabindex: -1 });
  // It stays true when the sliders move on.
  reached = false;
  /** @type {Answer | null} */
  #answer = null;
  #checked = ""; // the state that was handed in
  #helped = false;
  #phase = "";

  /**
   * @param {Lab} lab
   * @param {Step} step
   * @param {Definitions} definitions
   */
  constructor(lab, step, definitions) {
    this.lab = lab;
    this.step = step;
    this.definitions = definitions;
  }

  // A test that was solved by "Show me" earns nothing.
  get earned() {
    const { goal } = this.step;
    return !goal || (this.reached && !(goal.checked && this.#helped));
  }

  /** @param {Frame} frame */
  paint(frame) {
    const { goal, prediction } = this.step;
    this.node.hidden = !goal;
    if (!goal) return;
    const graded = this.#checked === keyOf(frame.state);
    const passed = Boolean(frame.reached) && (graded || !goal.checked);
    this.reached ||= passed;
    let phase = prediction && !this.#answer ? "predict" : "task";
    if (goal.checked ? passed : this.reached) phase = "outcome";
    else if (graded) phase = "feedback";
    if (phase === this.#phase) return;
    this.node.dataset.phase = this.#phase = phase;
    const hadFocus = this.node.contains(document.activeElement);
    this.node.replaceChildren(...this.#content(frame));
    if (hadFocus) this.node.focus({ preventScroll: true });
  }

  /**
   * @param {Frame} frame
   * @returns {HTMLElement[]}
   */
  #content(frame) {
    const { lab, definitions } = this;
    const { goal, prediction } = this.step;
    if (!goal) return [];
    /** @type {(label: string, prose: import("./shapes.js").Prose, tone?: string) => HTMLElement[]} */
    const headed = (label, prose, tone) => {
      const paragraphs = definitions.paragraphs(prose);
      paragraphs[0].prepend(el("strong.pl-lead", { "data-tone": tone }, label), " ");
      return paragraphs;
    };
    if (this.#phase === "predict" && prediction) {
      const choose = (/** @type {Answer} */ answer) => button(answer.text, () => this.#change(() => (this.#answer = answer)));
      return [...headed(lab.word("predict"), prediction.question), el(".pl-guesses", {}, prediction.answers.map(choose))];
    }
    const solve = button(lab.word("apply"), () => this.#solve(goal.solution), { name: "solve", class: "pl-quiet" });
    if (this.#phase === "task") {
      const check = button(lab.word("check"), () => this.#change(() => (this.#checked = keyOf(lab.state))), { name: "check", class: "pl-main-button" });
      return [...headed(lab.word("try"), goal.task), el(".pl-row", {}, goal.checked ? check : solve)];
    }
    if (this.#phase === "feedback") return [...headed(lab.word("wrong"), frame.feedback ?? [], "bad"), el(".pl-row.pl-guess", {}, lab.word("retry"), solve)];
    const [label, tone] = this.#helped ? [lab.word("shown"), "unknown"] : ["✓", "good"];
    if (goal.checked) return [...headed(label, frame.feedback ?? [], tone), ...definitions.paragraphs(goal.outcome)];
    if (!this.#answer) return headed("✓", goal.outcome, "good");
    const { right } = this.#answer;
    const mark = el("strong.pl-lead", { "data-tone": right ? "good" : "bad" }, lab.word(right ? "right" : "wrong"));
    const guess = el("p.pl-guess", {}, mark, " ", lab.word("answer_was", { answer: prediction?.answers.find((each) => each.right)?.text }));
    return [guess, ...definitions.paragraphs(goal.outcome)];
  }

  /** @param {import("./shapes.js").State} solution */
  #solve(solution) {
    this.#helped ||= !this.reached;
    if (this.step.goal?.checked) this.#checked = keyOf({ ...this.lab.state, ...solution });
    this.lab.set(solution);
  }

  /** @param {() => unknown} change */
  #change(change) {
    change();
    this.lab.screen.paintSoon();
  }
}
