// Which draw is picked. A page's charts share one picker, so the draw lights up in all of them.

import { unpack } from "./plotting.js";

/** @typedef {import("./marks.js").DrawMarks} DrawMarks */
/** @typedef {Record<string, number>} Draw Its n, x and sign, and the log10 of p, q, w and |h·w|. */

const ROWS = ["x", "p", "q", "w", "hw"];

class Picker {
  /** @type {number | null} A draw keeps its number while q moves, so the pick follows it. */
  number = null;
  /** @type {string[] | null} What the card lists, where that is not the usual. */
  rows = null;
  /** @type {Set<DrawMarks>} */
  charts = new Set();
  /** @type {DrawMarks | null} */
  #asker = null;
  /** @type {{ table: unknown, draws: Draw[] }} */
  #unpacked = { table: null, draws: [] };

  /** @param {any} lab */
  constructor(lab) {
    this.lab = lab;
  }

  get listed() {
    return this.lab.offers("pick") ? (this.rows ?? ROWS) : [];
  }

  /** @returns {any} The figure that carries the table of draws. */
  get source() {
    return this.lab.frame?.figures.find((/** @type {any} */ figure) => figure.draws);
  }

  /** Those on screen: during play, the later ones have yet to arrive. */
  get draws() {
    const table = this.source?.draws;
    if (!table || !this.listed.length) return [];
    if (table !== this.#unpacked.table) {
      const columns = Object.entries(table).map(([name, packed]) => ({ name, values: /** @type {number[]} */ (unpack(packed)) }));
      const draws = columns[0].values.map((_, i) => Object.fromEntries(columns.map(({ name, values }) => [name, values[i]])));
      this.#unpacked = { table, draws };
    }
    return this.#unpacked.draws.filter(({ n }) => n <= (this.lab.player.upTo ?? Infinity));
  }

  get picked() {
    return this.number === null ? undefined : this.draws.find(({ n }) => n === this.number);
  }

  /** The chart that shows the card. */
  get host() {
    return [this.#asker, ...this.charts].find((chart) => chart?.usable);
  }

  /** @param {number | null} number @param {DrawMarks | null} asker */
  pick(number, asker = null) {
    [this.number, this.#asker] = [number, asker];
    this.charts.forEach((chart) => chart.draw());
  }

  /** @param {number} by @param {DrawMarks} asker */
  step(by, asker) {
    const { draws, picked } = this;
    const index = picked ? draws.indexOf(picked) + by : Math.min(by, 0);
    this.pick(draws.at(index % draws.length)?.n ?? null, asker);
  }
}

/** @type {WeakMap<object, Picker>} */
const pickers = new WeakMap();

/** @param {object} lab */
export function pickerOf(lab) {
  const picker = pickers.get(lab) ?? new Picker(lab);
  pickers.set(lab, picker);
  return picker;
}
