// The verdict, the numbers and the figures, all painted from one frame.

import { el, setAttribute, setChildren, setText } from "./dom.js";
import { ChartView, TableView } from "./figures.js";
import { markStale } from "./pending.js";

const SIGNS = { good: "✓", fair: "≈", bad: "✕", unknown: "?" };

export class Numbers {
  node = el("dl.pl-numbers");
  #readouts = new Map();

  paint(readouts) {
    setChildren(this.node, readouts.map((readout) => this.#readout(readout)));
  }

  #readout({ name, label, value, remark, stale }) {
    if (!this.#readouts.has(name)) {
      this.#readouts.set(name, el("div", { "data-readout": name }, el("dt"), el("dd.pl-value"), el("dd.pl-remark")));
    }
    const node = this.#readouts.get(name);
    [label, value, remark].forEach((text, i) => setText(node.children[i], text));
    markStale(node, stale);
    return node;
  }
}

export class Board {
  badge = el("strong.pl-badge");
  sentence = el("span.pl-sentence");
  caution = el("span.pl-caution");
  verdict = el(".pl-verdict", { role: "status" }, this.badge, el("p", {}, this.sentence, " ", this.caution));
  numbers = new Numbers();
  grid = el(".pl-figures");
  views = new Map();

  constructor(lab) {
    this.lab = lab;
    this.log = el("input", { type: "checkbox", name: "log", onchange: () => lab.set({ log: this.log.checked ? "1" : "0" }) });
    this.logSwitch = el("label.pl-switch", {}, this.log, lab.word("log"));
  }

  get charts() {
    return [...this.views.values()].filter((view) => view instanceof ChartView);
  }

  paint(frame) {
    setAttribute(this.verdict, "data-tone", frame.tone);
    setText(this.badge, `${SIGNS[frame.tone]} ${this.lab.word(frame.tone)}`);
    setText(this.sentence, frame.verdict);
    setText(this.caution, frame.caution);
    markStale(this.verdict, frame.stale?.includes("verdict"));
    this.numbers.paint(frame.readouts);
    this.log.checked = this.lab.state.log === "1";

    const views = new Map(frame.figures.map((spec) => [spec.name, this.views.get(spec.name) ?? this.#create(spec)]));
    for (const [name, view] of this.views) if (!views.has(name)) view.remove();
    this.views = views;
    setChildren(this.grid, [...views.values()].map((view) => view.node));
    frame.figures.forEach((spec) => views.get(spec.name).update(spec));
    const playable = views.get("running") ?? views.get("comparison");
    if (playable && this.lab.player.node.parentNode !== playable.tools) playable.tools.append(this.lab.player.node);
  }

  #create(spec) {
    const view = spec.kind === "table" ? new TableView(this.lab) : new ChartView(this.lab);
    if (spec.name === "densities") view.tools.append(this.logSwitch);
    return view;
  }
}
