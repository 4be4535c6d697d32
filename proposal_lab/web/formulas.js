// Typesetting is slow, and a drag mostly changes only a formula's numbers. So a formula is typeset
// with a marker for each number, and the numbers are then written over the markers.

/** @typedef {{ shape: string, slots: [Text, string][] }} Typeset  each text node with its marked text */

// After ^, _ or a letter, a number may be a single token, which a longer marker would not be.
const NUMBER = /([\^_a-zA-Z]?)(\d+(?:\.\d+)?)/g;
const MARKER = /98765(\d{3})/g;
const MOST_NUMBERS = 1000;

/** @type {WeakMap<Element, Typeset>} */
const typesetIn = new WeakMap();

/** @param {Element} node @returns {[Text, string][]} */
function slotsIn(node) {
  const walker = document.createTreeWalker(node, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode));
  return texts.filter(({ data }) => data.match(MARKER)).map((text) => [text, text.data]);
}

/**
 * @param {Element} node
 * @param {string} latex
 * @param {(latex: string) => void} render  typesets into the node
 */
export function showFormula(node, latex, render) {
  /** @type {string[]} */
  const numbers = [];
  const shape = latex.replace(NUMBER, (whole, before, number) => (before ? whole : `98765${String(numbers.push(number) - 1).padStart(3, "0")}`));
  let typeset = typesetIn.get(node);
  typesetIn.delete(node);
  if (numbers.length > MOST_NUMBERS || shape.match(MARKER)?.length !== numbers.length) return render(latex);
  if (typeset?.shape !== shape || !typeset.slots.every(([text]) => node.contains(text))) {
    render(shape);
    // A marker that was cut in pieces could not be written over.
    const drawn = slotsIn(node.querySelector(".katex-html") ?? node).flatMap(([, marked]) => marked.match(MARKER));
    if (drawn.length !== numbers.length) return render(latex);
    typeset = { shape, slots: slotsIn(node) };
  }
  typesetIn.set(node, typeset);
  for (const [text, marked] of typeset.slots) {
    const filled = marked.replace(MARKER, (_, index) => numbers[Number(index)]);
    if (text.data !== filled) text.data = filled;
  }
}
