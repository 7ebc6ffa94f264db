// Finds a static site's nodes by name. Suggestions are ranked as in store/network/autocomplete.py.
import { load } from "./files.js";
import { Resolver, SEVERAL } from "./resolver.js";

const MOST = 10;

export const loadNames = () => load("names.json", (content) => new Names(content));

class Names {
  constructor({ fields, degrees, matching }) {
    const names = fields.name.texts;
    const labels = new Map(fields.label.owners.map((node, at) => [node, fields.label.texts[at]]));
    const all = [fields.label, fields.name, fields.alias, fields.symbol, fields.previous, fields.synonym];
    Object.assign(this, { names, labels, degrees, resolver: new Resolver(fields, matching) });
    this.spellings = all.flatMap(({ texts }) => texts);
    this.owners = all.flatMap(({ owners }) => owners);
    this.lower = this.spellings.map((text) => text.toLowerCase());
  }

  label(node) {
    return this.labels.get(node) ?? this.names[node];
  }

  /** Returns the suggestions for what has been typed so far. */
  complete(typed) {
    const wanted = typed.trim().toLowerCase();
    const [resolved] = wanted ? this.resolver.resolve([typed]) : [];
    const hits = resolved >= 0 ? [{ node: resolved, text: this.label(resolved), rank: 4 }] : [];
    this.lower.forEach((lower, index) => {
      if (!wanted || !lower.includes(wanted)) return;
      const [node, text] = [this.owners[index], this.spellings[index]];
      const rank = (text === typed) + (lower === wanted) + lower.startsWith(wanted);
      hits.push({ node, text, rank: node === resolved && lower === wanted ? 5 : rank });
    });
    const best = new Map();
    for (const { node, text } of hits.sort((a, b) => b.rank - a.rank || this.degrees[b.node] - this.degrees[a.node])) {
      const label = this.label(node);
      const also = [text, this.names[node]].find((other) => other !== label) ?? "";
      if (!best.has(node)) best.set(node, { kind: "node", node, label, also, degree: this.degrees[node] });
      if (best.size === MOST) break;
    }
    return [...best.values()];
  }

  /** Returns the nodes of some names, the names that match none, and those that could be several. */
  find(names) {
    const found = this.resolver.resolve(names);
    return {
      nodes: found.filter((node) => node >= 0),
      missing: names.filter((_, index) => found[index] === undefined),
      ambiguous: names.filter((_, index) => found[index] === SEVERAL),
    };
  }

  /** Does the same for a typed name, a part of one, or a pasted list. A line counts as one name if it can. */
  search(text) {
    const whole = this.find([text]);
    const [best] = this.complete(text);
    if (!whole.missing.length && !/[\r\n\t]/.test(text.trim())) return whole;
    if (best && whole.missing.length) return { nodes: [best.node], missing: [], ambiguous: [] };
    const lines = text.split(/[\r\n\t]+/).map((line) => line.trim());
    const unknown = new Set(this.find(lines).missing);
    return this.find(lines.flatMap((line) => (unknown.has(line) ? line.split(/[\s,;]+/) : line)).filter(Boolean));
  }
}
