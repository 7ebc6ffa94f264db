// The search box completes the names of nodes, modules and terms as they are typed, and takes pasted lists.
import { isShortcut, LatestRequest, make, serverUrl } from "./dom.js";
import { focusMap } from "./focus.js";

const HEADINGS = { node: "Nodes", module: "Modules", cluster: "Clusters", term: "Terms" };

const countOf = (match) => (match.group ? "Nodes" : "Neighbours");
const heading = (match) =>
  make(
    "li",
    { role: "presentation", onpointerdown: (event) => event.preventDefault() },
    make("span", {}, HEADINGS[match.kind]),
    make("span", {}, countOf(match).toLowerCase()),
  );

export function mount(element, send) {
  let names = {};
  let matches = [];
  let current = -1;

  const list = make("ul", { id: "matches", role: "listbox", "aria-label": "Matches", tabindex: -1, hidden: "" });
  const input = make("input", {
    type: "search",
    role: "combobox",
    placeholder: "Find a name, or paste a list",
    "aria-label": "Search",
    "aria-controls": "matches",
    "aria-expanded": false,
    autocomplete: "off",
    spellcheck: "false",
  });
  element.append(input, list);

  function show(found, index = -1) {
    [matches, current] = [found, index];
    const hasGroups = matches.some((match) => match.group);
    list.replaceChildren(
      ...matches.flatMap((match, place) => [
        ...(hasGroups && match.kind !== matches[place - 1]?.kind ? [heading(match)] : []),
        make(
          "li",
          {
            id: `match-${place}`,
            role: "option",
            "aria-selected": place === current,
            onpointerdown: (event) => pick(match, event),
          },
          make("strong", { title: match.label }, match.label),
          make("span", { class: "faint" }, match.also),
          make("span", { class: "faint", title: countOf(match) }, (match.size ?? match.degree).toLocaleString("en")),
        ),
      ]),
    );
    list.querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest" });
    list.hidden = !matches.length;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", current < 0 ? "" : `match-${current}`);
  }
  const completions = new LatestRequest((found) => show(found ?? []));

  function finish(action, values, event) {
    event.preventDefault();
    send(action, { ...values, add: Boolean(event.shiftKey) });
    input.value = "";
    focusMap();
  }
  const pick = (match, event) =>
    match.group ? finish("group", match.group, event) : finish("pick", { node: match.node }, event);

  input.addEventListener("input", () =>
    completions.ask(serverUrl(names.url, { ...names.query, q: input.value.slice(0, 200) }), names.answer),
  );
  input.addEventListener("blur", () => {
    completions.forget();
    show([]);
  });
  input.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text");
    if (/[\n\r\t]/.test(text.trim())) finish("find", { text }, event); // The field would flatten it.
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && matches.length) {
      event.preventDefault();
      show(matches, current < 0 && step < 0 ? matches.length - 1 : (current + step + matches.length) % matches.length);
    } else if (event.key === "Enter" && current >= 0) pick(matches[current], event);
    else if (event.key === "Enter" && input.value.trim()) finish("find", { text: input.value }, event);
    else if (event.key === "Escape") focusMap();
  });
  addEventListener("keydown", (event) => {
    if (event.key === "/" && isShortcut(event)) {
      event.preventDefault();
      input.focus();
    }
  });
  return (content) => {
    names = content;
  };
}
