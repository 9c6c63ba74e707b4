// Addresses such as #/models/lan?buffer=10ms, and the life of the view that one shows.
import { withQuery } from "./api.js";

export function address(section, name, query) {
  return withQuery(name ? `#/${section}/${encodeURIComponent(name)}` : `#/${section}`, query);
}

function go(section, name, query) {
  const target = address(section, name, query);
  if (target === location.hash) dispatchEvent(new Event("hashchange"));
  else location.hash = target;
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** One showing of a page. Leaving it aborts its requests and stops its timers. */
export class View {
  #life = new AbortController();
  #writing = null;
  signal = this.#life.signal;

  constructor(hash) {
    const [, section, name, query] = hash.match(/^#?\/?([^/?]*)\/?([^?]*)\??(.*)$/s);
    this.section = section || "size";
    this.name = decoded(name);
    this.query = Object.fromEntries(new URLSearchParams(query));
  }

  /** Keep choices in the address, for a reload or a colleague. */
  remember(changes) {
    Object.assign(this.query, changes);
    // Browsers limit how often the history may be written, and a slider would pass that limit.
    const shown = location.hash;
    this.#writing ??= setTimeout(() => {
      this.#writing = null;
      if (this.signal.aborted || location.hash !== shown) return;
      history.replaceState(null, "", address(this.section, this.name, this.query));
    }, 120);
  }

  /** Open another page, unless the user has gone elsewhere meanwhile. */
  go(...target) {
    if (!this.signal.aborted) go(...target);
  }

  /** Repeat `work` while the page is in sight. */
  every(seconds, work) {
    if (this.signal.aborted) return;
    const timer = setInterval(() => document.hidden || work(), seconds * 1000);
    this.signal.addEventListener("abort", () => clearInterval(timer));
  }

  leave() {
    this.#life.abort();
  }
}
