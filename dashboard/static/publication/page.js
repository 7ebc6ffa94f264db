// A static site's page has the dashboard's map and search box. The browser does the work of the server.
import { setBusy } from "../activity.js";
import "../card.js"; // It presses the map's buttons by their keys.
import { make } from "../dom.js";
import { mount as mountMap } from "../map/view.js";
import { mount as mountSearch } from "../search.js";
import { isInside, loadAtlas } from "./atlas.js";
import { loadModules } from "./modules.js";
import { loadNames } from "./names.js";
import { loadPlaces, withoutStrays } from "./places.js";
import { loadMap, Published, viewOf } from "./source.js";

const NOTICE_MS = 8000;
const MOST_MARKS = 2000;

const [stage, element, legend] = [document.getElementById("stage"), make("div"), make("div")];
const chooser = document.querySelector("#header select");
const whereabouts = make("nav", { class: "whereabouts floating", "aria-label": "Where you are", hidden: "" });
stage.replaceChildren(element, legend, whereabouts);
const updateMap = mountMap(element, (action, values) => act(action, values));
const updateSearch = mountSearch(document.getElementById("search"), (action, values) => act(action, values));
updateSearch({ url: "names", answer: (url) => suggest(new URL(url).searchParams.get("q")) });

let source = null;
let selected = [];
let module = ""; // The key of the module that is selected, if the selection is one.
let goal = { serial: 0 };
let viewport = "";
let shownLegend = "";

async function suggest(typed) {
  const [names, modules] = await Promise.all([loadNames(), loadModules()]);
  return modules.beside(names.complete(typed), typed);
}

/** Shows a notice for a while or, if it is about a list, until the selection changes. A click closes either. */
function notify(text, isAboutList = false) {
  const notice = make("p", { class: isAboutList ? "notice missed" : "notice", onclick: () => notice.remove() }, text);
  document.getElementById("notices").append(notice);
  if (!isAboutList) setTimeout(() => notice.remove(), NOTICE_MS);
}

/** Returns the box around some marks, widened to the smallest that the tiles can show sharply. */
function around(marks) {
  const sides = [0, 1, 2, 3].map((side) => (side < 2 ? Math.min : Math.max)(...marks.map((mark) => mark.box[side])));
  const more = Math.max((0.7 * stage.clientWidth) / source.sharpest - (sides[2] - sides[0]), 0) / 2;
  return [sides[0] - more, sides[1], sides[2] + more, sides[3]];
}

/**
 * Shows the chosen layout with the selection. `move` is a box to jump to, or null to stay, or "marks" to fly to the
 * selection (to the whole map if nothing is selected).
 */
async function show(move) {
  const map = await loadMap(chooser.selectedIndex);
  const [places, names] = selected.length ? await Promise.all([loadPlaces(map.path), loadNames()]) : [];
  const marks = selected.map((node) => places.mark(node, names));
  source = new Published(map, marks);
  const serial = goal.serial + 1;
  if (move === "marks" && marks.length)
    goal = { serial, how: "fly", box: around(module ? withoutStrays(marks) : marks) };
  else if (move) goal = { serial, how: "jump", box: Array.isArray(move) ? move : null };
  updateMap({ source, info: source.info, goal, marker: null });
  await remember();
}

/** The address holds the view, so that a paper can link to one. */
async function remember() {
  const names = selected.length ? (await loadNames()).names : [];
  const chosen = module ? [["module", module]] : selected.map((node) => ["node", names[node]]);
  const state = [["layout", chooser.value], ...chosen];
  history.replaceState(null, "", `#${new URLSearchParams(viewport ? [...state, ["box", viewport]] : state)}`);
}

function select(nodes, { add, toggle, key = "" }, move = null) {
  if (!add && !toggle) for (const notice of document.querySelectorAll(".notice.missed")) notice.remove();
  module = add && selected.length ? "" : key;
  const had = toggle && selected.includes(nodes[0]);
  selected = had
    ? selected.filter((node) => node !== nodes[0])
    : [...new Set([...(add || toggle ? selected : []), ...nodes])];
  if (selected.length > MOST_MARKS) notify(`Only the first ${MOST_MARKS.toLocaleString("en")} nodes are marked.`);
  selected = selected.slice(0, MOST_MARKS);
  return show(move);
}

async function selectModule(key, add, move = null) {
  await select(await (await loadModules()).members(key), { add, key }, move);
}

/** Names the modules around the middle of a view, each as a button that zooms out to it. */
async function sayWhere(box) {
  const path = source.hasAtlas && viewport ? (await loadAtlas(source.path)).whereabouts(box) : [];
  const step = (name, goal) => make("button", { class: "quiet", title: name, onclick: () => act("go", goal) }, name);
  const steps = path.flatMap(({ facts, outline }) => {
    const sides = [Math.min, Math.max].flatMap((end) => [0, 1].map((axis) => end(...outline.map((at) => at[axis]))));
    return [make("span", { "aria-hidden": "true" }, "›"), step(facts[0][1], sides)];
  });
  whereabouts.replaceChildren(step("Whole map", null), ...steps);
  whereabouts.hidden = !path.length;
}

const ACTIONS = {
  async open() {
    const state = new URLSearchParams(location.hash.slice(1));
    chooser.selectedIndex = Math.max(
      [...chooser.options].findIndex((option) => option.value === state.get("layout")),
      0,
    );
    const box = state.get("box")?.split(",").map(Number) ?? [];
    const isBox = box.length === 4 && box.every(Number.isFinite) && box[0] < box[2] && box[1] < box[3];
    const members = state.has("module") ? await (await loadModules()).members(state.get("module")) : [];
    const nodes = state.has("node") ? (await loadNames()).find(state.getAll("node")).nodes : members;
    await select(nodes, { key: members.length && nodes === members ? state.get("module") : "" }, isBox ? box : "marks");
  },
  go(box) {
    goal = { serial: goal.serial + 1, how: "fly", box };
    updateMap({ source, info: source.info, goal, marker: null });
  },
  choose: () => show("marks"),
  pick: ({ node, add }) => select([node], { add }, "marks"),
  group: ({ module: key, add }) => selectModule(key, add, "marks"),
  label: ({ node, toggle }) => select([node], { toggle }),
  async click({ at, scale, toggle }) {
    const { node, key } = await source.probe(at, scale);
    // Modules cover the map, so a click on one clears any other kind of selection.
    if (key && (!selected.length || (module && module !== key))) await selectModule(key, toggle);
    else await select(node === null ? [] : [node], { toggle });
  },
  module: async ({ module: number, toggle }) => selectModule((await source.module(number)).key, toggle),
  async enclose({ polygon, add }) {
    const [places, names] = await Promise.all([loadPlaces(source.path), loadNames()]);
    await select(
      [...names.names.keys()].filter((node) => isInside(polygon, places.mark(node, names).label)),
      { add },
    );
  },
  async find({ text, add }) {
    const [names, [best]] = await Promise.all([loadNames(), suggest(text)]);
    // A module may be named after its members, but a list of those means only them.
    const isList = /[\r\n\t]/.test(text.trim()) || !names.find(text.match(/[^\s,;]+/g) ?? []).missing.length;
    if (best?.group && !isList) {
      await ACTIONS.group({ ...best.group, add });
      return;
    }
    const { nodes, missing, ambiguous } = names.search(text);
    if (nodes.length) await select(nodes, { add }, "marks");
    if (missing.length) notify(`Not in this network: ${missing.join(", ")}`, nodes.length > 0);
    if (ambiguous.length) notify(`Left out as ambiguous: ${ambiguous.join(", ")}`, nodes.length > 0);
  },
  async moved({ corners, size, whole }) {
    const box = corners.flat();
    viewport = whole ? "" : box.map((side) => Number(side.toPrecision(12))).join(",");
    const wanted = source.layerOf(viewOf(box, size)).legend;
    if (wanted !== shownLegend) {
      const wasOpen = legend.dataset.kind === source.info.kind ? legend.firstElementChild?.open : undefined;
      legend.innerHTML = shownLegend = wanted; // Escaped by the template that made it.
      legend.dataset.kind = source.info.kind;
      if (wanted && wasOpen !== undefined) legend.firstElementChild.open = wasOpen;
    }
    await Promise.all([remember(), sayWhere(box)]);
  },
};

// Actions take turns, as on the server, so that a slow file cannot put an old view over a new one.
let turn = Promise.resolve();
function act(action, values) {
  const ticket = {};
  setBusy("server", true, ticket);
  turn = turn
    .then(() => ACTIONS[action](values))
    .catch((error) => notify(`A file of this map could not be read (${error.message}).`))
    .finally(() => setBusy("server", false, ticket));
}

chooser.addEventListener("change", () => act("choose"));
addEventListener("hashchange", () => act("open"));
act("open");
