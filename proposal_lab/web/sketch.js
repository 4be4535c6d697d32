// Grid lines and tick labels while a drag moves the axes themselves. Plotly needs several screen
// refreshes to lay out a chart, so it catches up when the hand rests.

import { setAttribute } from "./dom.js";
import { svg } from "./ink.js";
import { palette } from "./palette.js";

/** @import { Look } from "./shapes.js" */
/** @typedef {{ range: number[], nticks?: number, tickvals?: number[], ticktext?: string[] }} Axis  in Plotly's form */
/** @typedef {{ at: number, text: string }} Tick */

const PLAIN_POWERS = 3; // beyond these, Plotly writes a power of ten

/**
 * The ticks that Plotly chooses for a linear axis.
 * @param {number[]} range
 * @param {number} most
 * @returns {Tick[]}
 */
function evenTicks([low, high], most) {
  const unit = Math.floor(Math.log10((high - low) / most));
  const factor = [2, 5].find((each) => each * 10 ** unit > (high - low) / most) ?? 10;
  const step = factor * 10 ** unit;
  const size = Math.floor(Math.log10(Math.max(-low, high)) + 0.01);
  const power = Math.abs(size) > PLAIN_POWERS ? size : 0;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => {
    const digits = String(Number(`${(first + i) * factor}e${unit - power}`));
    const text = power && first + i ? `${digits}×10<sup>${power}</sup>` : digits;
    return { at: (first + i) * step, text: text.replaceAll("-", "−") };
  });
}

/** @type {(axis: Axis) => Tick[]} */
const ticksOf = ({ range, nticks = 1, tickvals, ticktext = [] }) => tickvals?.map((at, i) => ({ at, text: ticktext[i] })) ?? evenTicks(range, nticks);

export class Sketch {
  #grid = svg("path");
  #labels = svg("g");
  node = svg("svg", { class: "pl-sketch", "aria-hidden": "true" });

  constructor() {
    this.node.append(this.#grid, this.#labels);
  }

  /**
   * @param {{ xaxis: Axis, yaxis: Axis }} layout
   * @param {import("./handles.js").Drawn} ink  already set to these axes
   * @param {Look} look
   */
  draw({ xaxis, yaxis }, ink, look) {
    const { box, width, height } = ink;
    /** @type {(axis: Axis, pixels: (at: number) => number, length: number) => Tick[]} */
    const placed = (axis, pixels, length) => ticksOf(axis).map(({ at, text }) => ({ at: pixels(at), text })).filter(({ at }) => at > -0.5 && at < length + 0.5);
    const [across, down] = [placed(xaxis, ink.across, width), placed(yaxis, ink.down, height)];
    const lines = [...across.map(({ at }) => `M${box.x + at},${box.y}v${height}`), ...down.map(({ at }) => `M${box.x},${box.y + at}h${width}`)];
    const colours = palette(look.dark);
    setAttribute(this.#grid, "d", lines.join(""));
    setAttribute(this.#grid, "stroke", colours.grid);
    setAttribute(this.#labels, "fill", colours.text);
    setAttribute(this.#labels, "font-size", look.font);
    const labels = [
      ...across.map(({ at, text }) => ({ text, x: box.x + at, y: box.y + height + look.font + 3, "text-anchor": "middle" })),
      ...down.map(({ at, text }) => ({ text, x: box.x - 3, y: box.y + at + 0.35 * look.font, "text-anchor": "end" })),
    ];
    labels.forEach((label, i) => this.#write(i, label));
    while (this.#labels.children.length > labels.length) this.#labels.lastChild.remove();
    const longest = Math.max(...down.map(({ text }) => text.replace(/<.*?>/g, "").length));
    this.node.classList.toggle("pl-crowded", (0.48 * longest + 1.4) * look.font > box.x);
  }

  /** @param {number} index @param {{ text: string }} label */
  #write(index, { text, ...place }) {
    const node = this.#labels.children[index] ?? this.#labels.appendChild(svg("text"));
    for (const [name, value] of Object.entries(place)) setAttribute(node, name, value);
    if (node.dataset.text === text) return;
    node.dataset.text = text;
    const [base, power] = text.split(/<\/?sup>/);
    node.replaceChildren(base, ...(power ? [Object.assign(svg("tspan", { dy: "-0.6em", "font-size": "70%" }), { textContent: power })] : []));
  }
}
