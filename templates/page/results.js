// The figures, warnings and pictures beside the mechanism.

import { $, html, path, svg } from "./dom.js";
import { drawPlot, drawThumbnail } from "./plot.js";

/** @import { Details, Sections } from "./types.js" */

/** @type {Record<string, string>} */
const ANCHORS = { LEFT: "start", CENTER: "middle", RIGHT: "end" };

/** @type {(root: HTMLElement, tables: Sections) => void} */
export function showSections(root, tables) {
  root.replaceChildren(...Object.entries(tables).filter(([, rows]) => rows.length).flatMap(([title, rows]) =>
    [html("h2", {}, title), html("dl", { class: title === "Collisions" && "stacked" }, rows.map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]))]));
}

/** @type {(stack: Details["stack"]) => HTMLElement} */
function drawStack({ title, size, boxes, texts }) {
  return html("figure", {}, html("figcaption", { title }, title),
    svg("svg", { class: "stack", viewBox: `0 4 ${size[0]} ${size[1] - 4}`, role: "img", "aria-label": title },
      svg("g", { transform: "scale(1 -1)" }, [false, true].map((pin) => boxes.filter((it) => it.pin === pin).map((it) => path(pin ? "pin" : "", it.shape)))),
      texts.map(({ text, at, align }) => svg("text", { x: at[0], y: 1.3 - at[1], "text-anchor": ANCHORS[align] }, text))));
}

/** @type {(details: Details, choose: (candidate: number) => void) => void} */
export function showDetails({ sections, warnings, diagrams, stack, candidates, candidate }, choose) {
  showSections($("#details"), sections);
  $("#warnings").replaceChildren(...warnings.map((it) => html("li", {}, it)));
  const buttons = diagrams.slice(0, candidates > 1 ? candidates : 0).map((plot, index) =>
    html("button", { "aria-label": plot.title, "aria-pressed": String(index + 1 === candidate), onclick: () => choose(index + 1) }, drawThumbnail(plot), plot.x_label));
  $("#candidates").replaceChildren(...(buttons.length ? [html("h2", {}, "Candidates"), ...buttons] : []));
  const plots = diagrams.slice(candidates).map((it) => drawPlot(it, $("#figures").clientWidth, 225).element);
  $("#diagram").replaceChildren(...plots.slice(0, 1));
  $("#stack").replaceChildren(drawStack(stack));
  $("#more-diagrams").replaceChildren(...plots.slice(1));
}

export function clearResults() {
  for (const part of $("#results").children) part.replaceChildren();
}

/** @type {(columns: Record<string, number[]>) => void} */
export function showTable(columns) {
  /** @type {(value: number) => HTMLElement} */
  const cell = (value) => html("td", {}, value === null ? "unbounded" : Number(value.toFixed(4)).toFixed(4));
  $("#table").replaceChildren(html("tr", {}, Object.keys(columns).map((name) => html("th", {}, name))),
    ...columns.input.map((_, row) => html("tr", {}, Object.values(columns).map((values) => cell(values[row])))));
}
