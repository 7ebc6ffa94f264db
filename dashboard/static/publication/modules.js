// Finds a static site's modules and clusters by name, as store/network/group_search.py does.
import { load } from "./files.js";

const SHORTEST = 2;
const TINY = 4;
const MOST_GROUPS = 4;
const MOST_NODES = 5;

const wordsOf = (text) =>
  text
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

export const loadModules = () => load("modules.json", (content) => new Modules(content));

class Modules {
  constructor(clusterings) {
    this.clusterings = clusterings.map(({ clustering, kind, names, tops, starts, sizes }) =>
      names.map((label, number) => ({
        kind,
        label,
        also: tops[number] === number ? "" : `in ${names[tops[number]]}`,
        size: sizes[number],
        group: { module: `${clustering}.${number}` },
        start: starts[number],
        words: wordsOf(label),
        joined: label.toLowerCase().replace(/\p{Pd}/gu, ""),
      })),
    );
  }

  /** Returns the best modules of each clustering whose names hold every typed word. */
  complete(typed) {
    const wanted = wordsOf(typed);
    if (wanted.length < SHORTEST) return [];
    const [parts, whole] = [wanted.split(" "), wanted.replaceAll(" ", "")];
    const rank = ({ words }) =>
      [words.replaceAll(" ", "") === whole, words.startsWith(wanted), words.includes(` ${wanted}`), true].indexOf(true);
    return this.clusterings.flatMap((modules) =>
      modules
        .filter(({ joined }) => parts.every((word) => joined.includes(word)))
        .sort(
          (a, b) =>
            rank(a) - rank(b) ||
            (a.size <= TINY) - (b.size <= TINY) ||
            a.words.length - b.words.length ||
            b.size - a.size,
        )
        .slice(0, MOST_GROUPS),
    );
  }

  /** Returns the suggestions of modules together with those of nodes, which come last if only a middle part matches. */
  beside(nodes, typed) {
    const groups = this.complete(typed);
    if (!groups.length || !nodes.length) return [...groups, ...nodes];
    const wanted = typed.trim().toLowerCase();
    const own = [nodes[0].label, nodes[0].also].map((text) => text.toLowerCase());
    const isPart = own.some((text) => text.includes(wanted)) && !own.some((text) => text.startsWith(wanted));
    return isPart ? [...groups, ...nodes.slice(0, MOST_NODES)] : [...nodes.slice(0, MOST_NODES), ...groups];
  }

  /** Returns the nodes of the module with this key, or none if there is no such module. */
  async members(key) {
    const found = this.clusterings.flat().find(({ group }) => group.module === key);
    if (!found) return [];
    const order = (await load("members.json"))[key.slice(0, key.lastIndexOf("."))];
    return order.slice(found.start, found.start + found.size).sort((a, b) => a - b);
  }
}
