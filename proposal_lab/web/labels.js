// Finds each label of a trace a place beside its mark: inside the plot, and clear of the others.

/** @typedef {{ text: string, at: number[] }} Label */
/** @typedef {{ x: number, y: number, width: number, height: number }} Box Its centre and size. */

const CORNERS = [[1, -1], [-1, -1], [1, 1], [-1, 1], [0, -1], [0, 1]]; // in order of preference

/** An estimate, because measuring would lay the page out on every move. @type {(text: string, size: number) => number} */
const widthOf = (text, size) => size * [...text].reduce((sum, letter) => sum + (letter > "\u2e7f" ? 1 : 0.48), 0);

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;

/**
 * A label with no free place is left out.
 * @param {Label[]} labels
 * @param {number | undefined} radius Of the marks; with none, a label sits on its point.
 * @param {number} size Of the type.
 * @param {{ width: number, height: number }} plot
 */
export function placeLabels(labels, radius, size, plot) {
  const taken = radius ? labels.map(({ at: [x, y] }) => ({ x, y, width: 1.4 * radius, height: 1.4 * radius })) : [];
  return labels.flatMap(({ text, at: [x, y] }) => {
    const [width, height] = [widthOf(text, size), 1.35 * size];
    const boxes = (radius ? CORNERS : [[0, 0]]).map(([right, down]) => {
      const wanted = x + right * (width / 2 + (radius ?? 0));
      const across = right ? wanted : Math.min(Math.max(wanted, width / 2), plot.width - width / 2);
      return { x: across, y: y + down * (height / 2 + 0.75 * (radius ?? 0)), width, height };
    });
    const inside = (/** @type {Box} */ box) =>
      Math.abs(2 * box.x - plot.width) <= plot.width - width + 1 && Math.abs(2 * box.y - plot.height) <= plot.height - height + 8;
    const free = boxes.find((box) => inside(box) && !taken.some((other) => overlap(box, other)));
    if (free) taken.push(free);
    return free ? [{ text, ...free }] : [];
  });
}
