// One of a few options, as a row of buttons.

/** @import { ChoiceSpec, Lab } from "./shapes.js" */
import { button, el, setAttribute } from "./dom.js";

export class ChoiceView {
  /**
   * @param {Lab} lab
   * @param {ChoiceSpec} spec
   */
  constructor(lab, spec) {
    this.spec = spec;
    /** @type {HTMLButtonElement[]} */
    this.options = spec.options.map(([value, label]) => button(label, () => lab.set({ [spec.name]: value }), { name: spec.name, value }));
    this.node = el(".pl-row.pl-choice", { role: "group", "aria-label": spec.label }, this.options);
  }

  /** @param {string} value */
  place(value) {
    for (const option of this.options) setAttribute(option, "aria-pressed", option.value === value);
  }
}
