// The channel's compact form, which server/patches.py describes.

export const PROTOCOL = "patches";
const LINE_BREAK = 10;
export const SUPPORTED = "DecompressionStream" in globalThis;

/** @type {(value: unknown) => value is Record<string, any>} */
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * @param {unknown} old
 * @param {unknown} now  a request, or a part of one
 * @returns {object}
 */
export function patch(old, now) {
  if (isObject(old) && isObject(now)) {
    const was = (/** @type {string} */ key) => (Object.hasOwn(old, key) ? old[key] : undefined);
    const changed = Object.keys(now).filter((key) => now[key] !== undefined && was(key) !== now[key]);
    const gone = Object.keys(old).filter((key) => old[key] !== undefined && !(Object.hasOwn(now, key) && now[key] !== undefined));
    return Object.fromEntries([...changed.map((key) => [key, patch(was(key), now[key])]), ...gone.map((key) => [key, []])]);
  }
  return [now];
}

/**
 * @param {any} old  left as it was, so that an unchanged part is the same object as before
 * @param {any} changes
 * @param {(start: number, stop: number) => string} floats
 * @returns {any}
 */
function patched(old, changes, floats) {
  if (!Array.isArray(changes)) {
    /** @type {any} */
    const now = Array.isArray(old) ? [...old] : { ...old };
    for (const [key, change] of Object.entries(changes)) {
      if (Array.isArray(change) && !change.length) delete now[key];
      else now[key] = patched(old[key], change, floats);
    }
    return now;
  }
  if (changes.length === 1) return changes[0];
  if (changes.length === 2) return floats(changes[0], changes[1]);
  // Python counts characters, where a string's own indices count halves of some.
  const [[head, text, tail], characters] = [changes, [...old]];
  return characters.slice(0, head).join("") + text + characters.slice(characters.length - tail).join("");
}

const parsed = (/** @type {Uint8Array} */ bytes) => JSON.parse(new TextDecoder().decode(bytes));

/** @param {Uint8Array<ArrayBuffer>} data */
async function inflated(data) {
  const { writable, readable } = new DecompressionStream("deflate");
  const [writer, reader] = [writable.getWriter(), readable.getReader()];
  writer.write(data).then(() => writer.close()).catch(() => {}); // reading fails too
  const chunks = [];
  for (let next; !(next = await reader.read()).done; ) chunks.push(next.value);
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  chunks.reduce((at, chunk) => (whole.set(chunk, at), at + chunk.length), 0);
  return whole;
}

/** @param {Uint8Array} planes */
function floatBytes(planes) {
  const count = planes.length / 4;
  const bytes = new DataView(new ArrayBuffer(planes.length));
  for (let i = 0, bits = 0; i < count; i++) {
    bits = (bits + (planes[i] | (planes[count + i] << 8) | (planes[2 * count + i] << 16) | (planes[3 * count + i] << 24))) | 0;
    bytes.setInt32(4 * i, bits, true);
  }
  return new Uint8Array(bytes.buffer);
}

// The page's end of one line. It must see every reply, in order.
export class Replies {
  /** @type {object} */
  #fields = {};
  /** @type {object | null} */
  #frame = null;

  /** @param {Uint8Array<ArrayBuffer>} packed */
  async unpack(packed) {
    const lineEnd = packed.indexOf(LINE_BREAK);
    if (lineEnd < 0) return parsed(packed); // plain JSON, and no part of the chain
    this.#fields = patched(this.#fields, parsed(packed.subarray(0, lineEnd)), () => "");
    if (lineEnd === packed.length - 1) return this.#fields;
    const data = await inflated(packed.subarray(lineEnd + 1));
    const end = 4 + new DataView(data.buffer).getUint32(0, true);
    const { frame, ahead } = parsed(data.subarray(4, end));
    const bytes = floatBytes(data.subarray(end));
    /** @type {(start: number, stop: number) => string} */
    const floats = (start, stop) => `f${btoa(Reflect.apply(String.fromCharCode, null, bytes.subarray(4 * start, 4 * stop)))}`;
    const next = (/** @type {object | null} */ changes) => changes && (this.#frame = patched(this.#frame, changes, floats));
    return { ...this.#fields, frame: next(frame), ahead: ahead?.map(next) };
  }
}
