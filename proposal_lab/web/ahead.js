// Which frames are worth fetching before the hand reaches them.

/** @import { SliderSpec, State } from "./shapes.js" */
import { changeFor, nearestTick } from "./slider.js";

/**
 * Every position of the slider in hand, or else of the first one, nearest first.
 * @param {SliderSpec[]} specs
 * @param {string | null} inHand
 * @param {State} state
 * @returns {Generator<State>}
 */
export function* alongSlider(specs, inHand, state) {
  const spec = specs.find(({ name }) => name === inHand) ?? specs[0];
  if (!spec) return;
  const here = nearestTick(spec.ticks, state[spec.name]);
  for (let distance = 0; distance < spec.ticks.length; distance++) {
    for (const index of new Set([here + distance, here - distance])) {
      if (index in spec.ticks) yield /** @type {State} */ (changeFor(spec, spec.ticks[index]));
    }
  }
}
