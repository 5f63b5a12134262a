// Fetch tiles of values, and keep the latest. app/pictures/tiles.py describes them.

const HEADER_BYTES = 24;
// Some 40 MB.
const MOST_KEPT = 300;
// More would only wait at the server, where they could not be called off.
const AT_ONCE = 4;

export function levelOf(number) {
  const intervals = 64 << number;
  const [columns, rows] = [Math.min(512, 2 * intervals), Math.min(128, intervals)];
  return { number, intervals, columns, rows, across: (2 * intervals) / columns, down: intervals / rows };
}

const kept = new Map();

function keep(url, tile) {
  kept.delete(url);
  kept.set(url, tile);
  if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value);
}

// Return the sentence that says why a request failed.
export async function faultOf(answer) {
  const problem = await answer.json().catch(() => ({}));
  return problem.detail ?? `The server answered ${answer.status}.`;
}

export const NO_ANSWER = "The server did not answer.";

export class Tiles {
  #coming = new Map();
  #wanted = [];
  faults = new Map();

  // `changed` is called when a tile has come or failed.
  constructor(changed) {
    this.changed = changed;
  }

  get(url) {
    return kept.get(url);
  }

  // Fetch these, in this order, and call off any others.
  want(urls) {
    this.#wanted = urls;
    for (const url of urls) if (kept.has(url)) keep(url, kept.get(url));
    for (const [url, stopper] of this.#coming) if (!urls.includes(url)) stopper.abort();
    for (const url of this.missing) if (this.#coming.size < AT_ONCE && !this.#coming.has(url)) this.#fetch(url);
  }

  get missing() {
    return this.#wanted.filter((url) => !kept.has(url) && !this.faults.has(url));
  }

  get failed() {
    return this.#wanted.filter((url) => this.faults.has(url));
  }

  get share() {
    return 1 - this.missing.length / this.#wanted.length;
  }

  async #fetch(url) {
    const stopper = new AbortController();
    this.#coming.set(url, stopper);
    try {
      const answer = await fetch(url, { signal: stopper.signal });
      if (answer.ok) {
        const bytes = await answer.arrayBuffer();
        const [least, unit, degree] = new Float64Array(bytes, 0, 3);
        keep(url, { least, unit, degree, units: new Uint16Array(bytes, HEADER_BYTES) });
      } else this.faults.set(url, await faultOf(answer));
    } catch {
      if (!stopper.signal.aborted) this.faults.set(url, NO_ANSWER);
    }
    this.#coming.delete(url);
    this.want(this.#wanted);
    this.changed();
  }
}
