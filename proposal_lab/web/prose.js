// A step's words: coloured like the picture, with each term's meaning on hover, focus or tap.

/** @import { Piece, Prose } from "./shapes.js" */
import { el, setText } from "./dom.js";

const GAP = 8; // pixels from the term, and from the edges of the window

export class Definitions {
  node = el(".pl-definition", { id: "pl-definition", role: "tooltip", hidden: true });
  /** @type {HTMLElement | null} */
  #term = null;

  /**
   * @param {HTMLElement} term
   * @param {string} meaning
   */
  #show(term, meaning) {
    this.hide();
    this.#term = term;
    term.setAttribute("aria-describedby", this.node.id);
    setText(this.node, meaning);
    this.node.hidden = false;
    const [word, box] = [term.getBoundingClientRect(), this.node.getBoundingClientRect()];
    const left = Math.max(GAP, Math.min(word.left, innerWidth - box.width - GAP));
    const top = word.bottom + box.height + 2 * GAP < innerHeight ? word.bottom + GAP : word.top - box.height - GAP;
    Object.assign(this.node.style, { left: `${left}px`, top: `${top}px` });
  }

  hide() {
    this.#term?.removeAttribute("aria-describedby");
    this.node.hidden = true;
  }

  /**
   * @param {Piece} piece
   * @param {Set<string>} met  meanings offered already; a repeat gets no underline or tab stop
   * @returns {HTMLElement | string}
   */
  #piece({ text, concept, strong, meaning }, met) {
    if (!concept && !strong && !meaning) return text;
    const node = el(strong ? "strong" : "span", { "data-concept": concept, style: concept && `--ink: var(--ink-${concept})` }, text);
    if (!meaning) return node;
    node.classList.add("pl-term");
    node.tabIndex = met.has(meaning) ? -1 : 0;
    met.add(meaning);
    for (const event of ["mouseenter", "focus", "click"]) node.addEventListener(event, () => this.#show(node, meaning));
    for (const event of ["mouseleave", "blur"]) node.addEventListener(event, () => this.#term === node && this.hide());
    return node;
  }

  /**
   * @param {Prose} prose
   * @returns {HTMLElement[]} a paragraph for each line
   */
  paragraphs(prose) {
    const met = new Set();
    return prose.map((line) => el("p", {}, line.map((piece) => this.#piece(piece, met))));
  }
}
