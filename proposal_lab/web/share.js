// Links, pictures, the CSV and the script.

import { publicAddress, query } from "./address.js";
import { button, download, el, setText } from "./dom.js";
import { keyOf } from "./feed.js";
import { panel } from "./panels.js";

export class SharePanel {
  plots = el(".pl-saves");
  status = el("p.pl-message", { role: "status" });
  #plotsKey = "";
  #codeKey = "";

  constructor(lab) {
    this.lab = lab;
    const line = (name) => el("input", { type: "text", readonly: true, name, "aria-label": lab.word(name) });
    this.link = line("link");
    this.embed = line("embed");
    this.code = el("textarea", { readonly: true, name: "script", rows: 19, wrap: "off", "aria-label": lab.word("code") });
    this.codeBox = el("div", { hidden: true }, this.code, el(".pl-row", {}, this.#copier(this.code), lab.word("code_help")));
    const row = (field) => el(".pl-copy", {}, el("span", {}, lab.word(field.name)), field, this.#copier(field));
    const csv = button(lab.word("csv"), () => this.#saveCsv(csv), { name: "csv" });
    const code = button(lab.word("code"), () => {
      this.codeBox.hidden = !this.codeBox.hidden;
      code.setAttribute("aria-expanded", !this.codeBox.hidden);
      this.paint();
    }, { name: "code", "aria-expanded": "false" });
    const files = el(".pl-row", {}, csv, code);
    this.node = panel("share", lab.word("share"), row(this.link), row(this.embed), this.plots, files, this.status, this.codeBox);
    this.node.addEventListener("toggle", () => this.paint());
  }

  #copier(field) {
    const copier = button(this.lab.word("copy"), async () => {
      field.select();
      // A workshop's plain http address has no navigator.clipboard.
      const copied = await (navigator.clipboard?.writeText(field.value) ?? Promise.reject()).then(() => true, () => document.execCommand("copy"));
      setText(copier, this.lab.word(copied ? "copied" : "copy_by_hand"));
      setTimeout(() => setText(copier, this.lab.word("copy")), 2000);
    }, { name: `copy-${field.name}` });
    return copier;
  }

  paint() {
    const { lab } = this;
    if (!this.node.open) return;
    const address = `${publicAddress(location.origin + location.pathname)}?${query({ ...lab.frame.state, present: lab.state.present })}`;
    this.link.value = address;
    const size = { width: "100%", height: 820, style: "border:0" };
    this.embed.value = el("iframe", { src: `${address}&embed=true`, title: `Proposal Lab: ${lab.outline.title}`, ...size }).outerHTML;

    const charts = lab.charts.filter((chart) => chart.spec && !chart.node.hidden);
    const key = String(charts.map((chart) => chart.spec.title));
    if (key !== this.#plotsKey) {
      this.#plotsKey = key;
      const save = ({ spec }, format) =>
        button(format.toUpperCase(), () => lab.charts.find((chart) => chart.spec?.name === spec.name).save(format), {
          "aria-label": `${spec.title}: ${format.toUpperCase()}`,
          name: `${spec.name}-${format}`,
        });
      this.plots.replaceChildren(...charts.map((chart) => el("span", {}, chart.spec.title, save(chart, "svg"), save(chart, "png"))));
    }
    if (!this.codeBox.hidden) this.#fetchCode();
  }

  async #fetchCode() {
    const { state } = this.lab.frame;
    if (this.fetching || this.#codeKey === keyOf(state)) return;
    this.fetching = true;
    const reply = await this.lab.feed.act(state, { action: "code" });
    this.fetching = false;
    this.#codeKey = keyOf(state);
    this.code.value = reply.result?.code ?? reply.error.text;
    this.paint();
  }

  async #saveCsv(trigger) {
    const { lab } = this;
    const { state } = lab.frame;
    const parts = [];
    let result = { pages: 1 };
    trigger.disabled = true;
    for (let page = 0; result && page < result.pages; page++) {
      const reply = await lab.feed.act(state, { action: "csv", page });
      result = reply.result;
      parts.push(result?.csv);
      setText(this.status, reply.error?.text ?? lab.word("csv_progress", { page: page + 1, pages: result.pages }));
    }
    trigger.disabled = false;
    if (!result) return;
    setText(this.status, result.rows < Number(state.n) ? lab.word("csv_cut", { rows: result.rows.toLocaleString("en") }) : "");
    const address = URL.createObjectURL(new Blob(parts, { type: "text/csv" }));
    download(`${lab.page}-draws.csv`, address);
    setTimeout(() => URL.revokeObjectURL(address), 60000);
  }
}
