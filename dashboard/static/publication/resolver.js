// The resolver of identifiers, for a static site, which has no server to ask. It follows store/network/resolver.py,
// from which it gets its rules and patterns as data, and a test holds that the two agree.

export const SEVERAL = -2;

const isNumber = (text) => /^[0-9]{1,18}(?:\.0+)?$/.test(text);
const lower = (text) => text.toLowerCase();

export class Resolver {
  #indexes = new Map();

  /** `fields` holds the `texts` of each field (name, label, alias and so on), and the nodes that are their `owners`. */
  constructor(fields, { rules, decorations, qualifiers, numbered, aliasesCountNodes, aliasFields }) {
    fields.name.owners = [...fields.name.texts.keys()];
    Object.assign(this, { fields, rules, numbered, aliasesCountNodes, aliasFields });
    const stripper = (patterns) => {
      const compiled = patterns.map(([source, flags]) => new RegExp(source, flags));
      return (text) => compiled.reduce((rest, pattern) => rest.replace(pattern, "$1"), text);
    };
    const [undecorated, unqualified] = [stripper(decorations), stripper(qualifiers)];
    const plain = (text) => undecorated(text.normalize("NFC").replaceAll("\u00a0", " ").trim());
    const stem = (text) => unqualified(plain(text));
    // A stem is never compared with another stem, for two isoforms are not the same protein.
    const pairs = (whole, part) => [
      [whole, whole],
      [whole, part],
      [part, whole],
    ];
    this.plain = plain;
    this.comparisons = {
      exact: [[String, String]],
      form: pairs(plain, stem),
      case: pairs(
        (text) => lower(plain(text)),
        (text) => lower(stem(text)),
      ),
    };
  }

  /** Returns a map from a field's texts, in one spelling, to their node or to SEVERAL. */
  #index(field, spell) {
    if (!this.#indexes.has(spell)) this.#indexes.set(spell, {});
    const indexes = this.#indexes.get(spell);
    if (!indexes[field]) {
      const [{ texts, owners }, index] = [this.fields[field], new Map()];
      for (const [at, text] of texts.entries()) {
        const key = spell(text);
        index.set(key, (index.get(key) ?? owners[at]) === owners[at] ? owners[at] : SEVERAL);
      }
      indexes[field] = index;
    }
    return indexes[field];
  }

  /** Returns each text's node, or SEVERAL, or undefined. All bare numbers are taken to be from one database. */
  resolve(texts) {
    const numbers = [...new Set(texts.filter(isNumber).map(this.plain))];
    const count = (field) => numbers.filter((number) => this.#index(field, this.plain).has(number)).length;
    const mayBe = (field) => !(field === "alias" && this.aliasesCountNodes && count(field) < numbers.length);
    const database = this.numbered.filter(mayBe).toSorted((one, other) => count(other) - count(one))[0];
    const takesNumbers = (field) => field === database || ![...this.aliasFields, ...this.numbered].includes(field);
    return texts.map((text) => {
      for (const [spelling, field] of this.rules) {
        if (isNumber(text) && !takesNumbers(field)) continue;
        for (const [ours, theirs] of this.comparisons[spelling]) {
          const node = this.#index(field, theirs).get(ours(text));
          if (node !== undefined) return node;
        }
      }
      return undefined;
    });
  }
}
