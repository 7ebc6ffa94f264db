// Finds a static site's nodes by name. Matches are ranked as in store/network/autocomplete.py.
import { load } from "./files.js";

const MOST = 10;

export const loadNames = () => load("names.json", (content) => new Names(content));

class Names {
  constructor({ names, spellings, degrees, owners }) {
    Object.assign(this, { names, spellings, degrees, owners });
    this.lower = spellings.map((text) => text.toLowerCase());
  }

  label(node) {
    return this.spellings[node];
  }

  #owner(index) {
    return index < this.names.length ? index : this.owners[index - this.names.length];
  }

  complete(typed) {
    const wanted = typed.trim().toLowerCase();
    const hits = [];
    this.lower.forEach((text, index) => {
      if (!wanted || !text.includes(wanted)) return;
      const rank = (this.spellings[index] === typed) + (text === wanted) + text.startsWith(wanted);
      hits.push({ index, rank, degree: this.degrees[this.#owner(index)] });
    });
    const best = new Map();
    for (const { index, degree } of hits.sort((a, b) => b.rank - a.rank || b.degree - a.degree)) {
      const node = this.#owner(index);
      const label = this.label(node);
      const also = [this.spellings[index], this.names[node]].find((text) => text !== label) ?? "";
      if (!best.has(node)) best.set(node, { node, label, also, degree });
      if (best.size === MOST) break;
    }
    return [...best.values()];
  }

  /** Returns the node of this name, or else the nodes that a label or an alias means, if any. */
  named(name) {
    const node = this.names.indexOf(name);
    return node < 0 ? this.listed(name).nodes : [node];
  }

  /** Returns the nodes of a pasted list, and the words that name none. A line counts as one name if it can. */
  listed(text) {
    this.index ??= new Map(
      [this.lower, this.spellings].flatMap((texts) => texts.map((spelling, at) => [spelling, this.#owner(at)])),
    );
    const find = (word) => this.index.get(word) ?? this.index.get(word.toLowerCase());
    const lines = text.split(/[\r\n\t]+/).map((line) => line.trim());
    const words = lines.flatMap((line) => (find(line) === undefined ? line.split(/[\s,;]+/) : line)).filter(Boolean);
    return {
      nodes: words.map(find).filter((node) => node !== undefined),
      missing: words.filter((word) => find(word) === undefined),
    };
  }
}
