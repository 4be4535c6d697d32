// Gets frames: from those already here if it can, else from the server, and ahead of the hand.

const FRAMES_KEPT = 600;
const AHEAD_BATCH = 12;
const RETRY_MS = 2500;
const RESCAN_MS = 150; // looking through a whole slider is too slow to do on every move

export function keyOf(state) {
  return JSON.stringify(Object.entries(state).filter(([name]) => name !== "present").sort());
}

export class Feed {
  #frames = new Map(); // null: the server has no frame to offer ahead for this state
  #sent = new Map();
  #actions = [];
  #wanted = null;
  #urgent = null; // the one frame or action being waited for
  #guess = null; // the one batch of frames ahead; an urgent request may overtake it
  #quietUntil = 0;
  #complete = false; // no frame along the slider is missing
  #timer = null;
  // Above any id from an earlier visit to this page, which Streamlit may still hold.
  #nextId = Date.now();
  #turn = 0;
  #shownTurn = 0;

  constructor(lab) {
    this.lab = lab;
  }

  get waitedMs() {
    return this.#urgent ? performance.now() - this.#urgent.since : 0;
  }

  get progress() {
    return this.#urgent?.progress;
  }

  get busy() {
    return this.#urgent !== null;
  }

  get settled() {
    return !this.#urgent && !this.#guess && this.#complete;
  }

  keep(frame, state = frame.state) {
    this.#frames.delete(keyOf(state));
    this.#frames.set(keyOf(state), frame);
    if (this.#frames.size > FRAMES_KEPT) this.#frames.delete(this.#frames.keys().next().value);
  }

  want(state) {
    const frame = this.#frames.get(keyOf(state));
    this.#turn += 1;
    this.#wanted = { state, turn: this.#turn };
    this.#complete = false;
    if (frame && this.lab.language === state.lang) {
      this.keep(frame, state);
      [this.#wanted, this.#shownTurn] = [null, this.#turn];
      this.lab.arrived({ frame, state: frame.state, notices: [] }, true);
    }
    this.pump();
  }

  lookAgain() {
    this.#complete = false;
    this.pump();
  }

  act(state, body) {
    return new Promise((resolve) => {
      this.#actions.push({ state, body, resolve });
      this.pump();
    });
  }

  receive(reply) {
    const request = this.#sent.get(reply.id);
    if (!request) return;
    for (const [id, other] of this.#sent) if (id < reply.id || other === request) this.#sent.delete(id);
    this.#guess = [...this.#sent.values()].includes(this.#guess) ? this.#guess : null;
    if (request === this.#urgent) this.#urgent = null;
    this.#complete = false;

    if (request.body?.ahead) {
      (reply.ahead ?? []).forEach((frame, i) => this.keep(frame, { ...request.state, ...request.body.ahead[i] }));
      // The next step may be in another scene, whose state has other names.
      for (const frame of reply.ahead ?? []) if (frame) this.keep(frame);
      this.#quietUntil = performance.now() + 1000 * (reply.pause ?? 5) * (0.75 + Math.random() / 2);
    } else if (request.resolve) {
      request.resolve(reply);
    } else {
      if (reply.frame) this.keep(reply.frame);
      const latest = request.turn === this.#turn;
      if (latest) this.#wanted = null;
      // A frame the hand has passed is still worth showing, unless a later one is already up.
      if (request.turn > this.#shownTurn) {
        this.#shownTurn = request.turn;
        this.lab.arrived(reply, latest);
      }
    }
    if (this.#wanted && this.#frames.get(keyOf(this.#wanted.state))) this.want(this.#wanted.state);
    this.pump();
  }

  // The server is alive and at work, so the request needs no repeating.
  progressed({ progress, text }) {
    const now = performance.now();
    if (this.#urgent) Object.assign(this.#urgent, { progress: { share: progress, text }, since: now, sentAt: now });
    this.lab.reportActivity();
  }

  // After a reconnection, whatever was in flight is lost.
  resend() {
    this.#guess = null;
    if (this.#urgent) this.#send(this.#urgent);
    this.pump();
  }

  pump() {
    clearTimeout(this.#timer);
    if (this.lab.left) return;
    const now = performance.now();
    if (!this.#urgent) {
      const next = this.#wanted ?? this.#actions.shift();
      if (next) this.#send((this.#urgent = { ...next, since: now }));
    } else if (now - this.#urgent.sentAt >= RETRY_MS) {
      this.#send(this.#urgent);
    }
    if (this.#guess && now - this.#guess.sentAt >= RETRY_MS) this.#guess = null;
    if (!this.#urgent && !this.#guess && !this.#complete && now >= this.#quietUntil && !document.hidden) {
      const ahead = this.#missingAhead();
      [this.#complete, this.#quietUntil] = [!ahead.length, now + RESCAN_MS];
      if (ahead.length) this.#send((this.#guess = { state: this.lab.state, body: { ahead } }));
    }
    const wait = this.#quietUntil > now ? Math.min(this.#quietUntil - now, 500) : 500;
    this.#timer = setTimeout(() => this.pump(), wait);
    this.lab.reportActivity();
  }

  #missingAhead() {
    const missing = [];
    for (const change of this.lab.changesAhead()) {
      if (!this.#frames.has(keyOf({ ...this.lab.state, ...change }))) missing.push(change);
      if (missing.length === AHEAD_BATCH) break;
    }
    return missing;
  }

  #send(request) {
    const id = ++this.#nextId;
    request.sentAt = performance.now();
    this.#sent.set(id, request);
    this.lab.line.send({ id, state: request.state, outline: this.lab.language, ...request.body });
  }
}
