// The view with everything on it: tabs, controls, verdict, numbers, figures and panels.

/** @import { Frame, Lab, Scene, State } from "./shapes.js" */
import { publicAddress, query } from "./address.js";
import { Board } from "./board.js";
import { button, el, setAttribute, setText } from "./dom.js";
import { Challenges, CoveragePanel, glossaryPanel, quizPanel } from "./panels.js";
import { Presenter } from "./presenter.js";
import { SharePanel } from "./share.js";
import { Sidebar } from "./sidebar.js";
import { Workbench } from "./workbench.js";

export class Dashboard {
  problem = el("p.pl-problem", { role: "alert" });

  /**
   * @param {Lab} lab
   * @param {HTMLElement[]} tools
   * @param {HTMLElement} notices
   */
  constructor(lab, tools, notices) {
    const { outline } = lab;
    const [first] = outline.scenes;
    this.lab = lab;
    this.workbench = first.fields.length ? new Workbench(lab, first) : null;
    this.presenter = new Presenter(lab);
    this.board = new Board(lab);
    this.sidebar = new Sidebar(lab, this.workbench);
    this.coverage = new CoveragePanel(lab);
    this.challenges = outline.challenges.length ? new Challenges(lab, outline.challenges) : null;
    this.share = new SharePanel(lab);
    this.toSandbox = this.workbench ? null : el("a.pl-to-sandbox", {}, `${lab.word("sandbox")} →`);

    const tab = (/** @type {Scene} */ scene) => button(scene.label, () => scene.name === lab.state.scene || lab.choose(scene, {}), { "data-scene": scene.name });
    const alone = outline.scenes.length < 2 || Boolean(this.workbench);
    this.tabs = el(".pl-tabs", { role: "group", "aria-label": lab.word("experiments"), hidden: alone }, outline.scenes.map(tab));
    const panels = el(
      ".pl-panels", {}, outline.quiz && quizPanel(lab, outline.quiz), this.challenges?.node, this.coverage.node,
      glossaryPanel(lab, outline.glossary), this.share.node, this.toSandbox,
    );
    const { verdict, numbers, grid } = this.board;
    const main = el(".pl-main", {}, this.problem, this.workbench?.results, verdict, numbers, grid, panels);
    const bar = el(".pl-tools", {}, this.workbench?.gallery, tools);
    /** @type {HTMLElement[]} */
    this.parts = [bar, this.presenter.node, this.tabs, notices, this.workbench?.node, el(".pl-body", {}, this.sidebar.node, main)].filter(Boolean);
  }

  get charts() {
    return [...this.board.charts, this.sidebar.curve, this.coverage.chart];
  }

  // A typed q brings new sliders, which would move a button from under a press.
  get pressed() {
    return Boolean(this.workbench?.buttons.matches(":active"));
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    this.presenter.key(event);
  }

  offers() {
    return true;
  }

  clearBoxes() {
    this.sidebar.boxes.forEach((box) => box?.clear());
  }

  asked() {
    this.workbench?.message.replaceChildren();
  }

  /** @param {State} state */
  place(state) {
    for (const part of [this.sidebar, this.workbench, this.coverage]) part?.place(state);
    for (const tab of this.tabs.children) setAttribute(tab, "aria-pressed", tab.dataset.scene === state.scene);
  }

  /** @param {Frame} frame */
  paint(frame) {
    const { lab } = this;
    for (const part of [this.sidebar, this.workbench, this.board, this.coverage, this.challenges, this.presenter]) part?.paint(frame);
    this.share.paint();
    const byField = this.workbench?.showError(lab.error);
    setText(this.problem, lab.error ? `${byField ? "" : lab.error.text} ${lab.word("stale")}` : "");
    const { v, n, seed, log, lang } = frame.state;
    this.toSandbox?.setAttribute("href", `${publicAddress(lab.assets.root)}sandbox?${query({ v, ...frame.sandbox, n, seed, log, lang })}`);
  }
}
