// One live page. It owns the state, asks the feed for that state's frame, and paints it.

import { Address, publicAddress, query, readAddress } from "./address.js";
import { Board } from "./board.js";
import { button, el, setAttribute, setText } from "./dom.js";
import { Feed, keyOf } from "./feed.js";
import { Line } from "./line.js";
import { isDark } from "./palette.js";
import { Challenges, CoveragePanel, glossaryPanel, quizPanel } from "./panels.js";
import { Player } from "./player.js";
import { Presenter } from "./presenter.js";
import { SharePanel } from "./share.js";
import { Sidebar } from "./sidebar.js";
import { changeFor, nearestTick } from "./slider.js";
import { Workbench } from "./workbench.js";

const TYPED_SLIDER = /^(q\d+|c_.+|curve)$/;
const BUSY_MS = 350;
const OFFLINE_MS = 6000;

export class Lab {
  root = el(".pl-lab");
  feed = new Feed(this);
  address = new Address();
  language = "";
  state = null; // what the visitor has asked for, as the strings of the link
  frame = null; // what is on screen
  left = false;
  solved = new Set(); // challenges passed at any time in this visit
  #opened = false;
  #reaching = null;
  #typed = null;
  #error = null;
  #painting = 0;
  #keys = (event) => this.presenter?.key(event);
  // Streamlit announces neither a change of theme nor of page.
  #watch = setInterval(() => this.#lookAround(), 250);

  constructor(page, assets) {
    Object.assign(this, { page, assets });
    this.line = new Line(this, assets);
    document.addEventListener("keydown", this.#keys);
    // On a phone, Streamlit leaves its menu open over the page that was chosen from it.
    document.querySelector('[data-testid="stSidebar"][data-collapsed="false"] [data-testid="stSidebarCollapseButton"] button')?.click();
  }

  leave() {
    this.left = true;
    clearInterval(this.#watch);
    this.line.close();
    document.removeEventListener("keydown", this.#keys);
    document.body.classList.remove("pl-presenting");
    this.charts.forEach((chart) => chart.remove());
    this.root.remove();
  }

  get charts() {
    return this.board ? [...this.board.charts, this.sidebar.curve, this.coverage.chart] : [];
  }

  word(name, details = {}) {
    return this.outline.words[name].replace(/\{\{(\w+)\}\}/g, (_, key) => details[key]);
  }

  sceneNamed(name) {
    return this.outline.scenes.find((scene) => scene.name === name);
  }

  // From the server

  receive(component, reply) {
    this.line.component = component;
    if (this.root.parentNode !== component.parentElement) component.parentElement.append(this.root);
    if (reply.outline && reply.outline.language !== this.language) this.#build(reply.outline);
    if (this.state) return reply.id ? this.feed.receive(reply) : this.feed.resend();

    // After Back or Forward, the address can hold more than Streamlit passed on.
    this.state = readAddress();
    if (!reply.outline || keyOf(reply.asked) !== keyOf(this.state)) return this.feed.want(this.state);
    if (reply.frame) this.feed.keep(reply.frame);
    this.arrived(reply, true);
    this.feed.lookAgain();
  }

  arrived(reply, latest) {
    const typed = this.#typed;
    const rule = reply.rejected?.[typed?.box.spec.name];
    if (rule) {
      this.#typed = null;
      this.#ask({ ...this.state, [typed.box.spec.name]: typed.before });
      return typed.box.reject(this.word("rejected", { typed: typed.text.slice(0, 40), rule }), typed.text);
    }
    if (latest) {
      this.#typed = null;
      this.#error = reply.error ?? null;
      // A field keeps exactly what was typed, even past the length that the server reads.
      const texts = this.#opened && reply.error ? this.state : {};
      this.state = { ...reply.state, ...texts, present: (this.#opened ? this.state : reply.state).present };
      if (reply.notices.length && !(this.#opened && reply.error)) this.#notify(reply.notices);
      this.#opened = true;
      this.#place();
    }
    this.frame = reply.frame ?? this.frame ?? reply.standIn;
    if (this.frame) this.#painting ||= requestAnimationFrame(() => this.#paint());
  }

  // From the visitor

  set(changes) {
    // Sliders on typed text belong to that text, and go with it.
    const kept = Object.entries(this.state).filter(([name]) => !("q" in changes && TYPED_SLIDER.test(name)));
    this.#ask({ ...Object.fromEntries(kept), ...changes });
  }

  typed(box, changes) {
    const { name } = box.spec;
    this.#typed = { box, text: changes[name], before: this.frame.state[name] };
    this.set(changes);
  }

  // A preset, a tab or a solution. The visitor's n and seed stay unless some preset needs its own.
  choose(scene, values) {
    const same = scene.name === this.state.scene;
    const stays = ["coverage", "present", "seed", ...(same ? ["n", "log"] : [])];
    const free = stays.filter((name) => !scene.presets.some((preset) => name in preset.values));
    const kept = Object.fromEntries(free.map((name) => [name, this.state[name]]));
    const defaults = Object.entries(scene.defaults).filter(([name]) => !("q" in values && TYPED_SLIDER.test(name)));
    this.sidebar.boxes.forEach((box) => box.clear());
    if (!same) this.player.stop();
    this.#ask({ ...Object.fromEntries(defaults), ...kept, ...values });
  }

  isAt(scene, values, state) {
    const names = new Set([...scene.sliders.map((slider) => slider.name), ...scene.presets.flatMap((preset) => Object.keys(preset.values))]);
    return [...names].every((name) => name === "curve" || state[name] === (values[name] ?? scene.defaults[name]));
  }

  #ask(state) {
    this.state = state;
    this.workbench?.message.replaceChildren();
    this.#place();
    this.feed.want(state);
  }

  reachFor(name) {
    if (name === "n" || name === this.#reaching) return;
    this.#reaching = name;
    this.feed.lookAgain();
  }

  // Every position of the slider in hand, or else the main one, nearest first.
  *changesAhead() {
    if (!this.#opened || this.#error || !(Number(this.state.n) <= this.outline.aheadDraws)) return;
    const specs = [...this.sceneNamed(this.state.scene).sliders, ...(this.frame?.sliders ?? [])];
    const spec = specs.find(({ name }) => name === this.#reaching) ?? specs[0];
    if (!spec) return;
    const here = nearestTick(spec.ticks, this.state[spec.name]);
    for (let distance = 0; distance < spec.ticks.length; distance++) {
      for (const index of new Set([here + distance, here - distance])) {
        if (index in spec.ticks) yield changeFor(spec, spec.ticks[index]);
      }
    }
  }

  // To the screen

  #build(outline) {
    this.charts.forEach((chart) => chart.remove());
    this.player?.stop();
    Object.assign(this, { outline, language: outline.language });
    document.documentElement.lang = outline.language;
    const [first] = outline.scenes;
    this.workbench = first.fields.length ? new Workbench(this, first) : null;
    this.player = new Player(this);
    this.presenter = new Presenter(this);
    this.board = new Board(this);
    this.sidebar = new Sidebar(this);
    this.coverage = new CoveragePanel(this);
    this.challenges = outline.challenges.length ? new Challenges(this, outline.challenges) : null;
    this.share = new SharePanel(this);
    this.notices = el(".pl-notices", { role: "alert" });
    this.problem = el("p.pl-problem", { role: "alert" });
    this.activity = el("p.pl-activity", { role: "status" });
    this.toSandbox = this.workbench ? null : el("a.pl-to-sandbox", {}, `${this.word("sandbox")} →`);

    const tab = (scene) => button(scene.label, () => scene.name === this.state.scene || this.choose(scene, {}), { "data-scene": scene.name });
    this.tabs = el(".pl-tabs", { role: "group", "aria-label": this.word("experiments"), hidden: outline.scenes.length < 2 || Boolean(this.workbench) }, outline.scenes.map(tab));
    const languages = el(
      "select",
      { name: "lang", "aria-label": this.word("language"), onchange: () => this.set({ lang: languages.value }) },
      outline.languages.map(([tag, name]) => el("option", { value: tag, lang: tag, selected: tag === outline.language }, name)),
    );
    const present = button(this.word("present"), () => this.set({ present: "1" }), { name: "present" });
    const tools = el(".pl-tools", {}, this.workbench?.gallery, languages, present);
    const panels = el(
      ".pl-panels", {}, outline.quiz && quizPanel(this, outline.quiz), this.challenges?.node, this.coverage.node,
      glossaryPanel(this, outline.glossary), this.share.node, this.toSandbox,
    );
    const { verdict, numbers, grid } = this.board;
    const main = el(".pl-main", {}, this.problem, this.workbench?.results, verdict, numbers, grid, panels);
    const parts = [tools, this.presenter.node, this.tabs, this.notices, this.workbench?.node, el(".pl-body", {}, this.sidebar.node, main)];
    this.root.replaceChildren(...parts.filter(Boolean), this.player.status, this.activity);
    this.#lookAround();
  }

  #notify(notices) {
    const dismiss = button(this.word("dismiss"), () => this.notices.replaceChildren());
    this.notices.replaceChildren(el("div", {}, notices.map((notice) => el("p", {}, notice))), dismiss);
  }

  #place() {
    const presenting = this.state.present === "1";
    if (document.body.classList.contains("pl-presenting") !== presenting) {
      document.body.classList.toggle("pl-presenting", presenting);
      this.#lookAround();
    }
    this.address.write(this.state);
    for (const part of [this.sidebar, this.workbench, this.coverage]) part?.place(this.state);
    for (const tab of this.tabs.children) setAttribute(tab, "aria-pressed", tab.dataset.scene === this.state.scene);
  }

  #paint() {
    this.#painting = 0;
    const { frame } = this;
    if (this.left) return;
    // A typed q brings new sliders, which would move a button from under a press.
    if (this.workbench?.buttons.matches(":active")) return void (this.#painting = requestAnimationFrame(() => this.#paint()));
    for (const part of [this.sidebar, this.workbench, this.board, this.player, this.coverage, this.challenges, this.presenter, this.share]) {
      part?.paint(frame);
    }
    const byField = this.workbench?.showError(this.#error);
    setText(this.problem, this.#error ? `${byField ? "" : this.#error.text} ${this.word("stale")}` : "");
    const { v, n, seed, log, lang } = frame.state;
    const sandbox = `${publicAddress(this.assets.root)}sandbox?${query({ v, ...frame.sandbox, n, seed, log, lang })}`;
    this.toSandbox?.setAttribute("href", sandbox);
    this.root.dataset.shown = query(frame.state);
    this.reportActivity();
    this.root.dispatchEvent(new CustomEvent("lab:painted", { bubbles: true }));
  }

  reportActivity() {
    const { busy, waitedMs, settled, progress } = this.feed;
    setAttribute(this.root, "data-busy", busy || this.#painting !== 0);
    setAttribute(this.root, "data-settled", settled);
    const word = waitedMs > OFFLINE_MS ? "offline" : waitedMs > BUSY_MS ? "working" : null;
    if (!this.activity) return;
    const working = progress && word !== "offline";
    setText(this.activity, working ? progress.text : word ? this.word(word) : "");
    this.activity.style.setProperty("--done", `${working ? 100 * progress.share : 0}%`);
  }

  #lookAround() {
    if (!this.address.stillHere && !this.root.isConnected) return this.leave();
    if (!this.root.isConnected) return;
    const presenting = document.body.classList.contains("pl-presenting") && innerWidth > 800;
    const font = presenting ? Math.round(Math.min(Math.max(innerWidth / 85, 15), 24)) : 12;
    const family = getComputedStyle(this.root).fontFamily;
    const look = { dark: isDark(this.root.parentNode), font, family, thickness: presenting ? 1.8 : 1, scale: presenting ? 1.4 : 1 };
    if (JSON.stringify(look) !== JSON.stringify(this.look)) {
      this.look = look;
      this.root.dataset.theme = look.dark ? "dark" : "light";
      this.charts.forEach((chart) => chart.spec && chart.update(chart.spec));
    }
    if (!this.#opened) return;
    // Choosing this same page in the menu clears its address.
    this.address.write(this.state);
    this.reportActivity();
  }
}
