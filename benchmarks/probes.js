// Runs in the page. It judges repaints by the SVG on screen, not by what the app reports.

window.probe = {
  plots: () => [...document.querySelectorAll(".js-plotly-plot")].filter((plot) => plot.getBoundingClientRect().top < innerHeight - 60),
  picture: (plot) => [...plot.querySelectorAll(".scatterlayer path.js-line, .barlayer path")].map((path) => path.getAttribute("d")).join(""),

  startCounting() {
    const tally = (this.tally = { repaints: 0, blanks: 0, started: performance.now(), running: true });
    let before = this.plots().map(this.picture);
    const look = () => {
      const now = this.plots().map(this.picture);
      tally.repaints += String(now) !== String(before);
      tally.blanks += now.filter(Boolean).length < before.filter(Boolean).length;
      before = now;
      if (tally.running) requestAnimationFrame(look);
    };
    requestAnimationFrame(look);
  },

  stopCounting() {
    this.tally.running = false;
    return [(1000 * this.tally.repaints) / (performance.now() - this.tally.started), this.tally.blanks];
  },

  // From the next key press until `count` plots have changed and the browser has drawn them.
  awaitKey(count) {
    const before = this.plots().map(this.picture);
    this.latency = new Promise((resolve) => {
      const look = (pressed) => {
        const changed = this.plots().map(this.picture).filter((now, i) => now && now !== before[i]);
        if (changed.length >= count) setTimeout(() => resolve(performance.now() - pressed));
        else requestAnimationFrame(() => setTimeout(() => look(pressed)));
      };
      addEventListener("keydown", (event) => look(event.timeStamp), { once: true, capture: true });
    });
  },

  recorded: [],
  record() {
    const copy = ({ x, y, text, marker }) => ({ x: [...x], y: [...y], ...(text && { text }), ...(Array.isArray(marker?.size) && { marker: { size: marker.size } }) });
    this.recorded.push(this.plots().map((plot) => plot.data.map(copy)));
  },

  // The recorded frames through bare Plotly.animate, with none of the app's code or its server.
  async replay(milliseconds) {
    const plots = this.plots();
    const [first, ...rest] = this.recorded;
    const moving = first.map((traces, p) => traces.flatMap((trace, t) => (rest.some((frame) => JSON.stringify(frame[p][t]) !== JSON.stringify(trace)) ? [t] : [])));
    const options = { transition: { duration: 0 }, frame: { duration: 0, redraw: false }, mode: "immediate" };
    this.startCounting();
    for (let i = 0, end = performance.now() + milliseconds; performance.now() < end; i++) {
      await new Promise(requestAnimationFrame);
      const frame = this.recorded[i % this.recorded.length];
      plots.forEach((plot, p) => moving[p].length && Plotly.animate(plot, { data: moving[p].map((t) => frame[p][t]), traces: moving[p] }, options).catch(() => {}));
    }
    return this.stopCounting();
  },
};
