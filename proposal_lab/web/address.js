// The page's address, which holds its whole state.

const EMBEDDING = /^embed/;
// Safari refuses more than 100 changes of address in 30 seconds.
const PAUSE_MS = 400;
const WINDOW_MS = 30000;
const MOST_CHANGES = 90; // Streamlit makes a few too

let changedAt = [];

export function query(state) {
  return new URLSearchParams(state).toString();
}

export function readAddress() {
  return Object.fromEntries([...new URLSearchParams(location.search)].filter(([name]) => !EMBEDDING.test(name)));
}

// Streamlit Community Cloud shows the app in a frame, under this prefix.
export function publicAddress(address) {
  return address.replace("/~/+/", "/");
}

export function embedding() {
  return [...new URLSearchParams(location.search)].filter(([name]) => EMBEDDING.test(name));
}

export class Address {
  #path = location.pathname;
  #timer = null;
  #state = null;

  get stillHere() {
    return location.pathname === this.#path;
  }

  write(state) {
    this.#state = state;
    if (this.#timer === null) this.#flush();
  }

  // A new entry in the browser's history, so that Back returns to the state before it.
  push(state) {
    this.#change("replaceState");
    this.#state = state;
    this.#change("pushState");
  }

  #flush() {
    this.#timer = null;
    if (this.#change("replaceState")) this.#timer = setTimeout(() => this.#flush(), PAUSE_MS);
  }

  #change(method) {
    const search = `?${query([...Object.entries(this.#state), ...embedding()])}`;
    if (!this.stillHere || search === location.search) return false;
    const now = performance.now();
    changedAt = changedAt.filter((moment) => now - moment < WINDOW_MS);
    if (changedAt.length >= MOST_CHANGES) return true;
    changedAt.push(now);
    try {
      history[method](history.state, "", search);
    } catch {
      return true; // refused for now: the next write tries again
    }
    if (parent !== window) parent.postMessage({ stCommVersion: 1, type: "SET_QUERY_PARAM", queryParams: search }, "*");
    return true;
  }
}
