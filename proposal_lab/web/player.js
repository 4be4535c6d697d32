// Replays the run that is on screen: draws arrive one by one, then faster and faster.

import { button, el, setText } from "./dom.js";
import { arrivals } from "./plotting.js";

const SLOWEST = 2.5; // draws a second
const GROWTH = 0.5; // per second, once that is faster
const LINGER_MS = 900; // on a draw that is ringed
const CALM_MS = 800; // between pictures, for those who ask for reduced motion

export class Player {
  upTo = null; // the last draw shown; null for all of them
  status = el("p.pl-playing", { hidden: true });
  #playing = false;
  #position = 0;
  #total = 0;
  #request = 0;

  constructor(lab) {
    this.lab = lab;
    this.toggle = button(lab.word("play"), () => (this.#playing ? this.#pause() : this.#play()), { name: "play" });
    this.stopper = button(lab.word("stop"), () => this.stop(), { name: "stop" });
    this.status.append((this.counter = el("span")), this.stopper);
    this.node = el(".pl-player", {}, this.toggle, button(lab.word("step"), () => this.#step(), { name: "step" }));
  }

  #arrivals(wanted) {
    const traces = this.lab.frame.figures.flatMap((figure) => figure.traces ?? []);
    return traces.filter((trace) => trace.arrival && wanted(trace)).flatMap(arrivals);
  }

  #play() {
    this.#playing = true;
    this.#position = this.upTo ?? 1;
    setText(this.toggle, this.lab.word("pause"));
    this.#show(this.#position);
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    let last = performance.now();
    const tick = (now) => {
      if (now - last >= (calm ? CALM_MS : 0)) {
        const next = this.#position + (Math.max(SLOWEST, GROWTH * this.#position) * Math.min(now - last, CALM_MS)) / 1000;
        const ringed = this.#arrivals((trace) => trace.style === "ring").filter((at) => at > this.#position && at <= next);
        this.#position = Math.min(next, ...ringed);
        last = ringed.length ? now + LINGER_MS : now;
        this.#show(Math.floor(this.#position));
      }
      if (this.#playing) this.#request = requestAnimationFrame(tick);
    };
    if (this.#playing) this.#request = requestAnimationFrame(tick);
  }

  #pause() {
    this.#playing = false;
    cancelAnimationFrame(this.#request);
    setText(this.toggle, this.lab.word("play"));
  }

  #step() {
    this.#pause();
    const later = this.#arrivals((trace) => trace.style === "line").filter((at) => at > (this.upTo ?? 0));
    this.#show(Math.min(...later));
  }

  stop() {
    this.#show(Infinity);
  }

  paint() {
    if (this.upTo !== null) this.#show(this.upTo);
  }

  #show(draw) {
    const total = Number(this.lab.frame?.state.n ?? 0);
    const upTo = draw >= total ? null : draw;
    if (upTo === null) this.#pause();
    if (upTo === this.upTo && total === this.#total) return;
    [this.upTo, this.#total] = [upTo, total];
    this.status.hidden = upTo === null;
    this.lab.root.classList.toggle("pl-replaying", upTo !== null);
    setText(this.counter, this.lab.word("playing", { n: draw.toLocaleString("en"), total: total.toLocaleString("en") }));
    this.lab.charts.forEach((chart) => chart.draw());
  }
}
