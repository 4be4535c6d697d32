// One of the sandbox's text fields, with how it was read and the other readings on offer.

/** @import { State } from "./shapes.js" */
/** @typedef {{text: string, latex: string, jump: State}} Offer */
import { button, el, setAttribute, setText } from "./dom.js";
import { typeset } from "./libraries.js";

const COLUMN = /^\s*[-+.\d][^\r\n]*[\r\n]+\s*\S/;
const INTEGRAL = /∫|\\int(?![a-z])/;

export class TextField {
  edited = false;
  #offersKey = "";

  /**
   * @param {string} name
   * @param {(changes: State) => void} submit
   */
  constructor(name, submit) {
    this.name = name;
    this.submit = submit;
    this.reading = el(".pl-reading", { id: `pl-reading-${name}` });
    this.error = el("p.pl-error", { id: `pl-error-${name}`, role: "alert" });
    this.offers = el(".pl-offers", { id: `pl-offers-${name}` });
    this.input = el("input", {
      type: "text",
      id: `pl-field-${name}`,
      name,
      autocomplete: "off",
      autocapitalize: "off",
      spellcheck: "false",
      "aria-describedby": `${this.error.id} ${this.reading.id}`,
      oninput: () => (this.edited = true),
      onchange: () => this.edited && this.#commit(),
      onpaste: (/** @type {ClipboardEvent} */ event) => this.#paste(event),
    });
    this.caption = el("label", { for: this.input.id });
    this.node = el(".pl-field", { "data-field": name }, this.caption, this.input, this.error, this.reading, this.offers);
  }

  #commit() {
    this.edited = false;
    this.submit({ [this.name]: this.input.value });
  }

  /**
   * A one-line field turns a column's line breaks into spaces, which would hide an empty cell.
   * @param {ClipboardEvent} event
   */
  #paste(event) {
    const text = event.clipboardData?.getData("text") ?? "";
    const isColumn = COLUMN.test(text) && !/[a-df-z]/i.test(text);
    if (!isColumn && !INTEGRAL.test(text)) return;
    event.preventDefault();
    const { input } = this;
    const line = text.trim().replace(/\r\n?|\n/g, isColumn ? "; " : " ");
    if (isColumn) input.setRangeText(line, input.selectionStart, input.selectionEnd, "end");
    else input.value = line;
    this.edited = true;
    if (!isColumn) this.#commit();
  }

  /**
   * @param {(Offer & {remark?: string})[]} offers
   */
  offer(offers) {
    const key = JSON.stringify(offers);
    if (key === this.#offersKey) return;
    this.#offersKey = key;
    const nodes = offers.map(({ remark, text, latex, jump }, index) => {
      const choose = () => {
        this.edited = false;
        this.submit(jump);
      };
      const node = button(text, choose, { "aria-label": text, title: text });
      if (latex) typeset(node, latex);
      return [remark && remark !== offers[index - 1]?.remark && el("span", {}, remark), node];
    });
    this.offers.replaceChildren(...nodes.flat().filter(Boolean));
  }

  /** @param {string} text */
  showError(text) {
    setText(this.error, text);
    setAttribute(this.input, "aria-invalid", Boolean(text));
    this.reading.hidden = Boolean(text);
  }
}
