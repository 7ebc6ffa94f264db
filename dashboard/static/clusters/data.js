// Draws data in the cluster view: each group's mean or shares, and their legend. A saved picture has that legend too.
import { shortened, wrap } from "./figures.js";
import { FAINT, INK, svg, text } from "./svg.js";

export const LEGEND_WIDTH = 176;
const OUTLINE = "#464e5e";
const [ROW, LINE] = [17, 13];

/** Says whether a group shows data in place of its own colour. */
export const hasData = (group) => "fill" in group || "shares" in group;

export function isDark(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue < 135;
}

/** A mean fills the disc. Shares make a ring round a group, which leaves room for its text, and a pie of a node. */
export function drawData(group, radius) {
  const hollow = group.fill === null && { stroke: "#808999", "stroke-dasharray": "3 2" };
  const disc = svg("circle", { class: "disc", r: radius, fill: group.fill ?? "#ffffff", stroke: OUTLINE, ...hollow });
  const width = group.size === 1 ? radius - 0.5 : Math.min(Math.max(0.2 * radius, 3), 6);
  const [r, round] = [radius - 0.5 - width / 2, 2 * Math.PI * (radius - 0.5 - width / 2)];
  let done = 0;
  const arcs = (group.shares ?? []).map(([stroke, share]) => {
    const arc = { "stroke-dasharray": `${share * round} ${round}`, transform: `rotate(${360 * done - 90})` };
    done += share;
    return svg("circle", { r, fill: "none", stroke, "stroke-width": width, ...arc });
  });
  return [disc, ...arcs];
}

function drawScale({ colours, ends, middle }, y, width) {
  const id = `ramp${colours.join("").replaceAll("#", "")}`;
  const stops = colours.map((colour, at) =>
    svg("stop", { offset: at / Math.max(colours.length - 1, 1), "stop-color": colour }),
  );
  const marks = [
    svg("linearGradient", { id }, ...stops),
    svg("rect", { y: y - 5, width, height: 9, fill: `url(#${id})` }),
  ];
  const captions = [ends[0], middle, ends[1]].map((caption, at) =>
    text(caption, (at * width) / 2, y + 15, 11, { fill: FAINT, "text-anchor": ["start", "middle", "end"][at] }),
  );
  return [...marks, ...captions];
}

function drawEntry({ swatch, colours: [colour] }, lines, y) {
  const mark =
    swatch === "line"
      ? svg("path", { d: `M0 ${y}h13`, stroke: colour, "stroke-width": 3 })
      : svg("circle", { cx: 6, cy: y, r: 4.5, fill: swatch === "ring" ? "none" : colour, stroke: colour });
  return [mark, ...lines.map((line, row) => text(line, 18, y + row * LINE, 11, { fill: INK }))];
}

/** Draws the legend down the left side, as far as there is room. */
export function drawLegend(entries, height) {
  const [parts, width] = [[], LEGEND_WIDTH - 16];
  let y = 0;
  for (const entry of entries) {
    if (y > height - 100) break;
    const isScale = entry.swatch === "ramp";
    if (isScale || entry.swatch === "heading" || entry.swatch === "note") {
      const weight = entry.swatch === "note" ? 400 : 600;
      y += 5;
      parts.push(text(shortened(entry.text, width + 8, 11), 0, y, 11, { fill: FAINT, "font-weight": weight }));
    } else {
      const lines = wrap(entry.text, width - 12, 11, entries.length > 12 ? 2 : 4, true);
      parts.push(...drawEntry(entry, lines, y));
      y += LINE * Math.max(lines.length - 1, 0);
    }
    y += ROW;
    if (isScale) {
      parts.push(...drawScale(entry, y, width));
      y += 2 * ROW;
    }
  }
  return svg("g", { class: "data-legend", transform: "translate(26 54)" }, ...parts);
}
