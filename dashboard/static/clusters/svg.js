// Makes SVG elements and mixes colours. All styling is in attributes, so that a saved file needs no style sheet.
export const INK = "#182030";
export const FAINT = "#5d687c";

/** Returns an SVG element. Strings among the children become text, never markup, and lose what XML cannot hold. */
export function svg(tag, attributes = {}, ...children) {
  const clean = (text) => text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, typeof value === "number" ? +value.toFixed(2) : clean(String(value)));
  }
  element.append(...children.filter(Boolean).map((child) => (typeof child === "string" ? clean(child) : child)));
  return element;
}

/**
 * Returns a text that is centred on `y`. It is shifted by hand, because drawing programs ignore `dominant-baseline`.
 */
export function text(content, x, y, size, attributes = {}) {
  return svg("text", { x, y: y + 0.35 * size, "font-size": size, ...attributes }, content);
}

/** Returns a tooltip with one line for each of the texts that is not empty. */
export function tooltip(lines) {
  const title = svg("title");
  title.textContent = lines
    .filter(Boolean)
    .map((line) => svg("title", {}, line).textContent)
    .join("\n");
  return title;
}

/** Returns a text on a rounded plate. */
export function pill(content, { x, y, width, height }, size, plate, ink, attributes = {}) {
  const shape = svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: height / 2, ...plate });
  return svg("g", attributes, shape, text(content, x, y, size, ink));
}

/** Returns the colour that lies `share` of the way from one `#rrggbb` to another. */
export function mix(from, to, share) {
  const parts = [1, 3, 5].map((at) => {
    const [one, other] = [from, to].map((colour) => parseInt(colour.slice(at, at + 2), 16));
    return Math.round(one + share * (other - one))
      .toString(16)
      .padStart(2, "0");
  });
  return `#${parts.join("")}`;
}
