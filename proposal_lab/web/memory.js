// What the browser remembers between visits: the view, and the progress in each lesson.

const PREFIX = "proposal-lab:";

// Where storage is refused, as in some embeds, this lasts until the page is closed.
/** @type {Map<string, string>} */
const fallback = new Map();

/** @param {string} key */
function recall(key) {
  try {
    return localStorage.getItem(PREFIX + key) ?? fallback.get(key) ?? "";
  } catch {
    return fallback.get(key) ?? "";
  }
}

/**
 * @param {string} key
 * @param {string} text
 */
function remember(key, text) {
  try {
    localStorage.setItem(PREFIX + key, text);
  } catch {
    fallback.set(key, text);
  }
}

export class Memory {
  /** @param {string} page */
  constructor(page) {
    this.page = page;
  }

  get prefersDashboard() {
    return recall("view") === "dashboard";
  }

  set prefersDashboard(prefers) {
    remember("view", prefers ? "dashboard" : "guided");
  }

  // The name of the step last seen.
  get step() {
    return recall(`${this.page}:step`);
  }

  set step(name) {
    remember(`${this.page}:step`, name);
  }

  /** @param {"steps" | "challenges"} kind */
  done(kind) {
    return new Set(recall(`${this.page}:${kind}`).split(" ").filter(Boolean));
  }

  /**
   * @param {"steps" | "challenges"} kind
   * @param {string} name
   */
  finish(kind, name) {
    remember(`${this.page}:${kind}`, [...this.done(kind).add(name)].join(" "));
  }
}
