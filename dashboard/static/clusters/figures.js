// Works out how large each group is, and breaks its label into lines. A figure is a disc and a label, in one box.
export const FONT = "system-ui, sans-serif";
export const LEADING = 1.18;
const SMALLEST = 11;
const MARK_ROOM = 17; // Above a disc, for the selection's ring and badge.

const ruler = document.createElement("canvas").getContext("2d");

export function widthOf(text, size, weight = 600) {
  ruler.font = `${weight} ${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

export const counted = (number, thing) => `${number.toLocaleString("en")} ${thing}${number === 1 ? "" : "s"}`;

/** Returns the longest start of a text that fits with a mark after it. It never cuts inside a character. */
function cut(text, width, size, mark = "") {
  const letters = [...text].slice(0, 200);
  while (letters.length > 1 && widthOf(letters.join("") + mark, size) > width) letters.pop();
  return letters.join("");
}

export function shortened(text, width, size) {
  return widthOf(text, size) <= width ? text : `${cut(text, width, size, "…").trimEnd()}…`;
}

// An ampersand starts a line rather than ending one, and an ellipsis never stands alone.
const wordsOf = (text) => text.split(/(?<= )(?<!& )(?!…$)|(?<=[/_-])(?!\d)/);
const longestWord = (text, size) => Math.max(...wordsOf(text).map((word) => widthOf(word.trimEnd(), size)));

/** Returns as many of the last words as fit. */
function ending(words, width, size) {
  const rest = (from) => `${from ? "…" : ""}${words.slice(from).join("")}`;
  const from = words.findIndex((_, index) => widthOf(rest(index), size) <= width);
  return from < 0 ? shortened(rest(words.length - 1), width, size) : rest(from);
}

/** Breaks a text into lines after spaces, hyphens and slashes, or within a word that is too long for one line. */
export function wrap(text, width, size, most, keepsEnd = false) {
  const words = wordsOf(text);
  const lines = [];
  while (words.length) {
    if (lines.length === most - 1) {
      return [...lines, keepsEnd ? ending(words, width, size) : shortened(words.join(""), width, size)];
    }
    let line = words.shift();
    while (words.length && widthOf((line + words[0]).trimEnd(), size) <= width) line += words.shift();
    if (widthOf(line.trimEnd(), size) > width) {
      const start = cut(line, width, size);
      words.unshift(line.slice(start.length));
      line = start;
    }
    lines.push(line.trimEnd());
  }
  return lines;
}

const isWhole = (lines, text) => lines.join("").replaceAll(" ", "") === text.replaceAll(" ", "");

/** Wraps a label. If it is too long, it loses its bracket, then its second name, and only then a part of a word. */
function wrapLabel(text, width, size, most, keepsEnd) {
  const forms = keepsEnd ? [text] : [text, text.replace(/ \([^()]*\)$/, " …"), text.replace(/ & .*/, " & …")];
  const wrapped = forms.map((form) => wrap(form, width, size, most, keepsEnd));
  return wrapped.find((lines, index) => isWhole(lines, forms[index])) ?? wrapped[0];
}

/** Returns the label's lines if they and the count fit within the disc without a broken word, and otherwise null. */
function inside(text, count, radius, size) {
  const longest = longestWord(text, size);
  for (const share of [1.75, 1.5, 1.25]) {
    if (longest > share * radius) break;
    const lines = wrap(text, share * radius, size, 4);
    const widths = [...lines.map((line) => widthOf(line, size)), widthOf(count, size - 1, 400)];
    const fits = widths.every((width, row) => {
      const fromMiddle = (Math.abs(row - (widths.length - 1) / 2) + 0.4) * LEADING * size;
      return Math.hypot(width / 2, fromMiddle) <= radius - 4;
    });
    if (fits && isWhole(lines, text)) return lines;
  }
  return null;
}

/**
 * These are tried in turn, from generous to tight. Each gives the share of the stage that discs cover, the number of a
 * label's lines, how much wider a long word may make the label, and the share of the stage that all boxes may take.
 * Slightly smaller type is better than a lost line.
 */
const ALLOWANCES = [
  { cover: 0.2, lines: 4, stretch: 1.5, taken: 0.58 },
  { cover: 0.14, lines: 3, stretch: 1.5, taken: 0.58 },
  { cover: 0.09, lines: 3, stretch: 1.5, taken: 0.58 },
  { cover: 0.05, lines: 3, stretch: 1.2, taken: 0.7 },
  { cover: 0.05, lines: 2, stretch: 1.2, taken: 0.62 },
  { cover: 0.03, lines: 2, stretch: 1, taken: 1 },
];
const ALIKE = 20; // Labels that start with so many equal letters lose their middle, not their end.
const firstName = (label) => label.split(/ & | \(/)[0];

/** Returns a group's area, counted in nodes. With sizes from data, its mean decides that, whatever its count. */
const areaOf = (group) => (group.bulk ? 20 * group.bulk ** 2 : group.size);

export const takenBy = (figures) =>
  figures.reduce((sum, figure) => sum + 2 * figure.side * (figure.above + figure.below), 0);

/**
 * Returns a figure for each group, as large as still leaves room on a stage of this area. Its disc is at the origin,
 * and its box reaches `side` to the left and the right, `above` and `below`.
 */
export function makeFigures(groups, area) {
  const room = area / Math.max(groups.length, 8);
  const crowding = room > 28000 ? 0 : room > 16000 ? 1 : 2;
  const width = Math.min(Math.max(0.8 * Math.sqrt(room), 92), 170);
  const largest = Math.max(...groups.map(areaOf));
  const total = groups.reduce((sum, group) => sum + areaOf(group), 0);
  const startsAlike = (group) =>
    groups.some((other) => other !== group && other.label.startsWith(firstName(group.label).slice(0, ALIKE)));
  let figures;
  for (const allowance of ALLOWANCES.slice(crowding)) {
    // No disc may fill the stage, and three nodes must not style like three thousand.
    const unit = Math.min(
      Math.sqrt((allowance.cover * area) / (Math.PI * total)),
      0.14 * Math.sqrt(area / largest),
      12,
    );
    figures = groups.map((group) =>
      makeFigure(group, unit, SMALLEST + 2 - crowding, width, allowance, startsAlike(group)),
    );
    if (takenBy(figures) <= allowance.taken * area) break;
  }
  return figures;
}

function makeFigure(group, unit, usualSize, width, allowance, keepsEnd) {
  const [text, count, isNode] = [
    group.label.replace(/\s+/g, " ").trim(),
    group.size.toLocaleString("en"),
    group.size === 1,
  ];
  const least = Math.max(widthOf(count, usualSize - 1, 400) / 2 + 3, 10);
  const radius = isNode ? (usualSize - 4) * (group.bulk ?? 1) : Math.max(unit * Math.sqrt(areaOf(group)), least);
  const sizeInside =
    !isNode &&
    [usualSize, usualSize - 1].find((candidate) => candidate >= SMALLEST && inside(text, count, radius, candidate));
  const [isInside, size] = [Boolean(sizeInside), sizeInside || usualSize];
  const unbroken = Math.min(longestWord(text, size), allowance.stretch * width);
  const lines = isInside
    ? inside(text, count, radius, size)
    : wrapLabel(text, Math.max(width, 2 * radius, unbroken), size, allowance.lines, keepsEnd);
  const labelWidth = isInside ? 0 : Math.max(0, ...lines.map((line) => widthOf(line, size))) + 6;
  const labelHeight = isInside ? 0 : lines.length * LEADING * size + 2;
  const side = Math.max(radius + 5, labelWidth / 2, isNode ? 0 : 24);
  const [above, below] = [radius + (isNode ? 5 : MARK_ROOM), radius + 5 + labelHeight];
  return { radius, size, count, lines, isInside, labelWidth, labelHeight, side, above, below };
}
