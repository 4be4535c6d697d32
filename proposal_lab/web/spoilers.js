// The marks that show where the best q is, which wait while the learner looks for it.

/** @import { Figure } from "./shapes.js" */

export const STAR = ["star"];
export const EVERY_CLUE = [...STAR, "best", "best_snis", "level", "heat"];

/**
 * @param {Figure} figure
 * @param {string[]} ids  of the traces to leave out
 * @returns {Figure}
 */
export function without(figure, ids) {
  const traces = figure.traces?.filter((/** @type {{id: string}} */ trace) => !ids.includes(trace.id));
  if (traces?.length === figure.traces?.length) return figure;
  // The variance curve's text alternative names the best value too.
  return { ...figure, traces, ...(figure.name === "curve" && { alt: `${figure.title}. ${figure.note}` }) };
}
