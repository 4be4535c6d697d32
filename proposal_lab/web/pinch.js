// Two fingers zoom and move a chart. One finger is left to scroll the page.

const DEEPEST = 1e-4; // of the range at the start of a pinch

/** @type {(touches: TouchList, plot: HTMLElement) => { x: number, y: number, gap: number }} */
function grip(touches, plot) {
  const [a, b, corner] = [touches[0], touches[1], plot.getBoundingClientRect()];
  const gap = Math.max(Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY), 1);
  return { x: (a.clientX + b.clientX) / 2 - corner.x, y: (a.clientY + b.clientY) / 2 - corner.y, gap };
}

/**
 * The range that puts what was at the share `from` of the axis at the share `to`.
 * @type {(range: number[], from: number, to: number, scale: number) => number[]}
 */
function stretched([low, high], from, to, scale) {
  const [held, span] = [low + from * (high - low), (high - low) * Math.max(scale, DEEPEST)];
  return [held - to * span, held + (1 - to) * span];
}

/** @param {HTMLElement} plot @param {any} axes Plotly's element. */
export function zoomByPinch(plot, axes) {
  /** @type {{ x: number, y: number, gap: number, across: number[], upwards: number[] } | null} */
  let start = null;
  const regrip = (/** @type {TouchEvent} */ { touches }) => {
    const layout = axes._fullLayout;
    const both = touches.length === 2 && [touches[0], touches[1]].every(({ target }) => plot.contains(/** @type {Node} */ (target)));
    start = both && layout ? { ...grip(touches, plot), across: [...layout.xaxis.range], upwards: [...layout.yaxis.range] } : null;
  };
  plot.addEventListener("touchstart", regrip, { capture: true, passive: true });
  plot.addEventListener("touchend", regrip, { capture: true, passive: true });
  plot.addEventListener("touchmove", (event) => {
    if (!start || event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    const [now, { xaxis, yaxis }] = [grip(event.touches, plot), axes._fullLayout];
    const [fromX, toX] = [start.x, now.x].map((x) => (x - xaxis._offset) / xaxis._length);
    const [fromY, toY] = [start.y, now.y].map((y) => 1 - (y - yaxis._offset) / yaxis._length);
    const scale = start.gap / now.gap;
    Plotly.relayout(axes, { "xaxis.range": stretched(start.across, fromX, toX, scale), "yaxis.range": stretched(start.upwards, fromY, toY, scale) });
  }, { capture: true, passive: false });
}
