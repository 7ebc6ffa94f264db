// Draws the layers of the cluster view from the server's content and an arrangement, which holds the placed figures and
// the stage's bounds.
import { ACCENT } from "../map/surface.js";
import { around, NUMBER_SIZE, placeNumber, route } from "./curves.js";
import { drawData, drawLegend, hasData, isDark, LEGEND_WIDTH } from "./data.js";
import { counted, LEADING, shortened, widthOf } from "./figures.js";
import { FAINT, INK, mix, pill, svg, text, tooltip } from "./svg.js";

const WHITE = "#ffffff";
const EDGE = "#8793a8";
const SIMILAR = "#c98a12";
const DASHES = { "stroke-dasharray": "5 4" };
const MARK_SIZE = 10.5;
const BADGE_INK = { fill: WHITE, "font-weight": 600 };
const [NARROW, TINY] = [760, 480];
const MOST_FAINT = 80;

export const paperOf = (content) => (content.tint ? mix(WHITE, content.tint, 0.045) : WHITE);

/**
 * Returns the margins that the frame keeps free. The legend stands beside the heading or, on a narrow stage, at the
 * foot.
 */
export const marginsOf = (width, hasLegend) => ({
  left: 20 + (hasLegend ? LEGEND_WIDTH : 0),
  right: 20,
  top: 44,
  bottom: width < TINY ? 56 : width < NARROW ? 38 : 16,
});

/** The frame is the group that was opened, in its colour. */
export function drawFrame(content, width, height) {
  const { tint, threshold, metaEdges, groups } = content;
  const frame = { x: 8, y: 8, width: width - 16, height: height - 16, rx: 18, fill: paperOf(content) };
  const hasGroups = groups.some((group) => group.size > 1);
  const stroke = (style) => (x, y) => svg("path", { d: `M${x - 11.5} ${y}h23`, ...style });
  const badge = (x, y) =>
    pill("n", { x, y, width: 20, height: 14 }, MARK_SIZE, { fill: ACCENT }, BADGE_INK, { "text-anchor": "middle" });
  const ring = (cx, cy) => svg("circle", { cx, cy, r: 5.5, fill: "none", stroke: ACCENT, "stroke-width": 2.5 });
  const entries = [
    threshold !== null && [
      `similar terms, ≥ ${threshold.toFixed(2)}`,
      stroke({ stroke: SIMILAR, "stroke-width": 1.6, ...DASHES }),
    ],
    metaEdges.length && [
      hasGroups ? `number of links${metaEdges.length > MOST_FAINT ? " (heaviest)" : ""}` : "link",
      stroke({ stroke: EDGE, "stroke-width": hasGroups ? 3.5 : 1.5 }),
    ],
    groups.some((group) => group.mark)
      ? ["selected members", badge]
      : groups.some((group) => group.held) && ["selected", ring],
  ];
  let line = width < NARROW ? height - 24 : 28;
  let right = width - 26;
  const legend = entries.filter(Boolean).flatMap(([caption, draw]) => {
    if (width < TINY && right - widthOf(caption, 11, 400) < 44) [right, line] = [width - 26, line - 18];
    const left = right - widthOf(caption, 11, 400);
    right = left - 46;
    return [draw(left - 17.5, line), text(caption, left, line, 11, { fill: FAINT })];
  });
  const title = shortened(
    content.title,
    Math.max((width < NARROW ? width - 20 : right) - widthOf(content.summary, 12, 400) - 40, 60),
    15,
  );
  return svg(
    "g",
    { class: "frame", "text-anchor": "start" },
    svg("rect", { width, height, fill: WHITE }),
    tint && svg("rect", { ...frame, class: "opened", stroke: mix(WHITE, tint, 0.45), "stroke-width": 1.5 }),
    text(title, 26, 28, 15, { fill: tint ? mix(tint, INK, 0.55) : INK, "font-weight": 600 }),
    text(content.summary, 38 + widthOf(title, 15), 29, 12, { fill: FAINT }),
    ...legend,
    drawLegend(content.legend, height),
  );
}

function markOf(group, figure) {
  const width = Math.max(Math.min(widthOf(group.mark, MARK_SIZE) + 10, 2 * figure.side), 18);
  return { x: 0, y: -figure.radius - 11, width, height: 16 };
}

/** Draws a ring for the selected share of a group, and a badge that says what is selected, clear of the disc. */
function drawSelection(group, figure) {
  const ring = { r: figure.radius + 3.5, fill: "none", stroke: ACCENT, "stroke-width": 3 };
  if (!group.mark) return [svg("circle", ring)];
  const [round, mark] = [2 * Math.PI * ring.r, markOf(group, figure)];
  const arc = (round * group.held) / group.size;
  return [
    svg("circle", { ...ring, "stroke-width": 1.2 }),
    svg("circle", {
      ...ring,
      "stroke-dasharray": `${arc} ${round}`,
      transform: `rotate(${-90 - (180 * arc) / round})`,
      "stroke-width": 4,
    }),
    pill(shortened(group.mark, mark.width - 6, MARK_SIZE), mark, MARK_SIZE, { fill: ACCENT }, BADGE_INK, {
      class: "mark",
    }),
  ];
}

export function drawGroups(content, { figures }) {
  // Only a search or a term fades the rest. A group that was clicked is to be compared with the others.
  const fades = !content.picked.length && content.groups.some((group) => group.held);
  const paper = paperOf(content);
  const drawn = content.groups.map((group, number) => {
    const figure = figures[number];
    const { x, y, radius, size, lines, isInside, labelWidth, labelHeight } = figure;
    const [isNode, isFaded, step] = [group.size === 1, fades && !group.held, LEADING * size];
    const colour = isFaded ? mix(group.colour, WHITE, 0.35) : group.colour;
    const ink = isFaded ? FAINT : hasData(group) ? INK : mix(group.colour, INK, isInside ? 0.8 : 0.88);
    const inner = group.fill && isDark(group.fill) && !isFaded ? WHITE : ink;
    const style = isNode
      ? { fill: colour, stroke: mix(colour, INK, 0.35), "stroke-width": 1.2 }
      : { fill: mix(colour, WHITE, 0.66), stroke: colour, "stroke-width": 2, ...(group.isPool && DASHES) };
    const top = isInside ? (-step * lines.length) / 2 : radius + 6 + step / 2;
    const plate = { x: -labelWidth / 2, y: radius + 5, width: labelWidth, height: labelHeight, rx: 5 };
    const about = isNode ? group.label : `${group.label}: ${counted(group.size, "node")}`;
    return svg(
      "g",
      {
        class: isNode ? "group node" : "group",
        transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})`,
        "data-group": number,
        role: "button",
        tabindex: 0,
        "aria-pressed": group.held === group.size ? true : group.held ? "mixed" : false,
      },
      // The tooltip is also the name that a screen reader gives, since the drawn one may be shortened.
      tooltip([about, group.about, ...group.evidence]),
      !isInside && svg("rect", { ...plate, fill: paper, "fill-opacity": 0.82 }),
      hasData(group)
        ? svg("g", { opacity: isFaded ? 0.5 : 1 }, ...drawData(group, radius))
        : svg("circle", { class: "disc", r: radius, ...style }),
      svg(
        "g",
        { class: "label", fill: isInside ? inner : ink, "font-weight": 600 },
        ...lines.map((line, row) => text(line, 0, top + row * step, size)),
      ),
      !isNode && text(figure.count, 0, isInside ? top + lines.length * step + 1 : 0, size - 1, { fill: inner }),
      ...(group.held ? drawSelection(group, figure) : []),
    );
  });
  return svg("g", { class: "groups" }, ...drawn);
}

function arrowhead({ x, y, angle }, fill) {
  return svg("path", {
    d: "M1 0l10 -4v8z",
    fill,
    transform: `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`,
  });
}

/** Draws the edges and their numbers. The edges of the group in `focus`, which may be null, stand out. */
export function drawEdges(content, arrangement, focus) {
  const { groups, picked, pickedEdge } = content;
  const isPair = (edge, pair) => pair?.length === 2 && edge.first === pair[0] && edge.second === pair[1];
  const isFocused = (edge) => edge.first === focus || edge.second === focus;
  const names = (edge) => `${groups[edge.first].label} and ${groups[edge.second].label}`;
  const heaviest = Math.max(...arrangement.edges.map((edge) => edge.edges), 12);
  const widest = groups.length > 24 ? 6 : 10;

  // The edges come heaviest first. If there are very many, the lightest are drawn only for the group in focus.
  const meta = arrangement.edges.flatMap((edge, place) => {
    const [isPicked, isLit] = [isPair(edge, pickedEdge), isFocused(edge) || isPair(edge, picked)];
    const isShown = isPicked || isLit || (focus === null && edge.isMain);
    const isLink = groups[edge.first].size === 1 && groups[edge.second].size === 1;
    if (!isShown && !isLink && place >= MOST_FAINT) return [];
    const width = isLink ? 1.5 : 1 + (widest - 1) * (edge.edges / heaviest) ** 0.7;
    const stroke = isPicked
      ? ACCENT
      : (edge.colour ?? (isFocused(edge) ? mix(groups[focus].colour, EDGE, 0.25) : EDGE));
    const faint = isLink && arrangement.edges.length <= 200 ? (focus === null ? 0.5 : 0.35) : 0.2;
    return {
      edge,
      kind: "meta_edge",
      curve: edge.curve,
      rank: isPicked ? 4 : isLit ? 3 : isShown ? 2 : 0,
      style: { stroke, "stroke-width": isShown || isLink ? width : Math.min(width, 1.2) },
      opacity: isPicked ? 0.9 : isShown ? (edge.colour ? 0.95 : isLink ? 0.75 : 0.55) : faint,
      number: isShown && !(isLink && edge.edges === 1) && edge.edges.toLocaleString("en"),
      ink: isPicked ? ACCENT : "#3c475c",
      about: `${counted(edge.edges, "link")} between ${names(edge)}`,
    };
  });
  const similar = content.propertyEdges.map((edge) => {
    const [isPicked, isShown] = [isPair(edge, picked), focus === null || isFocused(edge)];
    const key = `${edge.first} ${edge.second}`;
    // A property edge keeps to one side of the meta-edge between the same groups.
    const beside = arrangement.edges.find((metaEdge) => isPair(metaEdge, [edge.first, edge.second]))?.curve.bend ?? 0;
    if (!arrangement.arcs.has(key))
      arrangement.arcs.set(
        key,
        route(
          arrangement,
          edge,
          [0.26, -0.26, 0.42, -0.42, 0.6, -0.6].map((bend) => bend + beside),
        ),
      );
    return {
      edge,
      kind: "property_edge",
      curve: arrangement.arcs.get(key),
      rank: isPicked ? 4 : isShown ? 1 : 0,
      style: { stroke: isPicked ? ACCENT : SIMILAR, "stroke-width": isPicked ? 2.5 : 1.6, ...DASHES },
      opacity: !isShown ? 0.2 : content.propertyEdges.length > 3 * groups.length && focus === null ? 0.4 : 0.9,
      number:
        isShown &&
        (isPicked || focus !== null || content.propertyEdges.length <= 2 * groups.length) &&
        edge.similarity.toFixed(2),
      ink: isPicked ? ACCENT : mix(SIMILAR, INK, 0.3),
      about: `Similarity ${edge.similarity.toFixed(2)} of the terms of ${names(edge)}`,
    };
  });

  const all = [...meta, ...similar].sort((one, other) => other.rank - one.rank);
  const handle = ({ kind, edge }) => ({
    class: kind,
    "data-edge": kind,
    "data-first": edge.first,
    "data-second": edge.second,
  });
  const taken = groups.flatMap((group, number) => {
    const [figure, mark] = [arrangement.figures[number], markOf(group, arrangement.figures[number])];
    return group.mark ? [around({ x: figure.x, y: figure.y + mark.y }, mark.width, mark.height)] : [];
  });
  const numbers = all.map((line) => {
    const box = line.number && placeNumber(arrangement.figures, line.curve, line.number, taken);
    const plate = { fill: WHITE, stroke: mix(line.style.stroke, WHITE, 0.5), "stroke-width": 0.8 };
    return box && pill(line.number, box, NUMBER_SIZE, plate, { fill: line.ink }, handle(line));
  });
  const lines = all
    .reverse()
    .map((line) =>
      svg(
        "g",
        { ...handle(line), opacity: line.opacity },
        svg("title", {}, line.about),
        svg("path", { d: line.curve.path, ...line.style }),
        svg("path", { d: line.curve.path, class: "reach", "stroke-width": line.rank ? 12 : 5 }),
        ...line.curve.ends.map((end, index) => line.edge.heads?.[index] && arrowhead(end, line.style.stroke)),
      ),
    );
  return svg("g", { class: "edges" }, svg("g", { fill: "none" }, ...lines), svg("g", { class: "numbers" }, ...numbers));
}
