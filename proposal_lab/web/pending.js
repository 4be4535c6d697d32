// Frames whose slow parts are still to come. The last picture's parts stand in, marked as stale.

/** @import { Frame, State } from "./shapes.js" */

/** @typedef {Record<string, any>} Part  a figure, a trace, a handle or a readout */

/** @type {Record<string, unknown>} */
const BLANK = { tone: "unknown", verdict: "", caution: "", passed: [] };

/** @type {(part: any) => boolean} */
const isPending = (part) => typeof part?.pending === "string";

/** @type {(part: Part) => unknown[]} */
const withinChart = ({ note, traces = [], handles = [] }) => [note, ...traces, ...handles];

/** @param {Frame} frame */
export function isWhole(frame) {
  return ![...Object.values(frame), ...frame.readouts, ...frame.figures, ...frame.figures.flatMap(withinChart)].some(isPending);
}

/**
 * Whether the parts of one state's frame can stand in for those of another.
 * @param {State} a
 * @param {State} b
 */
export function samePage(a, b) {
  return ["scene", "step", "lang"].every((name) => a[name] === b[name]);
}

/**
 * @param {Part[]} parts
 * @param {Part[]} before
 * @returns {Part[]}
 */
function filled(parts, before = []) {
  const unused = [...before]; // the faint runs share a name
  const earlier = (/** @type {string} */ name) => {
    const index = unused.findIndex((each) => (each.id ?? each.slider ?? each.name) === name);
    return index < 0 ? undefined : unused.splice(index, 1)[0];
  };
  return parts.flatMap((part) => {
    if (withinChart(part).some(isPending)) {
      const old = earlier(part.name);
      const note = isPending(part.note) && { note: old?.note ?? "", staleNote: true };
      return { ...part, ...note, traces: filled(part.traces, old?.traces), handles: filled(part.handles ?? [], old?.handles) };
    }
    if (!isPending(part)) return part;
    const old = earlier(part.pending);
    return old ? { ...old, stale: true } : [];
  });
}

/**
 * @param {Frame} frame
 * @param {Frame | null} onScreen
 * @returns {Frame}
 */
export function withStandIns(frame, onScreen) {
  if (isWhole(frame)) return frame;
  /** @type {Part} */
  const before = onScreen && samePage(frame.state, onScreen.state) ? onScreen : {};
  const stale = Object.entries(frame).filter(([, part]) => isPending(part)).map(([name]) => name);
  return {
    ...frame,
    ...Object.fromEntries(stale.map((name) => [name, before[name] ?? BLANK[name]])),
    readouts: /** @type {Frame["readouts"]} */ (filled(frame.readouts, before.readouts)),
    figures: filled(frame.figures, before.figures),
    stale,
  };
}

/**
 * Dims a node, and tells a screen reader that it is out of date.
 * @param {Element} node
 * @param {boolean | undefined} stale
 */
export function markStale(node, stale = false) {
  if (node.classList.contains("pl-stale") === stale) return;
  node.classList.toggle("pl-stale", stale);
  node.setAttribute("aria-busy", String(stale));
}
