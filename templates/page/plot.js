// Draws the server's plots.

import { html, line, rounded, roundStep, svg } from "./dom.js";

/** @import { Curve, Pen, Plot } from "./types.js" */
/** @typedef {{element: HTMLElement, inputAt?: (event: MouseEvent) => number, showPose?: (pose: number) => void}} Drawn */

/** @type {string[]} */
export const palette = [];
/** @type {Record<string, number>} */
const WIDTHS = { thick: 2.2, line: 1.6, thin: 0.8, dashed: 0.8 };
const [GREY, INK, FEASIBLE, MARK] = ["#66727f", "#1f2933", "#dcf0e1", "#c62828"];
/** @type {(number: number) => string} */
const color = (number) => (number < 0 ? GREY : palette[number % palette.length]);

/** @type {(values: number[], margin: number) => number[]} */
function spanOf(values, margin) {
  const known = values.filter((it) => it !== null);
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
  const room = (high - low) * margin || (high > low ? 0 : Math.abs(high) / 10 || 1);
  return [low - room, high + room];
}

/** @type {(span: number[], count: number) => number[]} */
function ticksOf([low, high], count) {
  const step = roundStep(((high - low) / count) * 1.6);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => rounded((first + index) * step, 9));
}

/** @type {(pen: Partial<Pen>) => object} */
function pen({ style, color: number }) {
  if (style === "area") return { fill: FEASIBLE, stroke: "#7dbb8f" };
  if (style === "dot") return { stroke: MARK, "stroke-width": 9, "stroke-linecap": "round" };
  if (style === "points") return { stroke: MARK, "stroke-width": 4, "stroke-linecap": "round" };
  if (style === "level") return { stroke: INK, "stroke-width": 0.8, "stroke-dasharray": "6 3" };
  return { fill: "none", stroke: color(number), "stroke-width": WIDTHS[style], "stroke-dasharray": style === "dashed" ? "4 2" : null };
}

/** @type {(plot: Plot) => HTMLElement} */
function legendOf(plot) {
  const levels = plot.levels.map(([label]) => ({ label, style: "level" }));
  const all = [...(plot.band ? [{ label: plot.band[0], style: "area" }] : []), ...plot.curves, ...levels];
  /** @type {Record<string, string>} */
  const marks = { area: "M0 1h16v8H0Z", dot: "M8 5h0", points: "M8 5h0" };
  return html("div", { class: "legend" }, [...new Map(all.filter((it) => it.label).map((it) => [it.label, it])).values()].map((it) =>
    html("span", {}, svg("svg", { width: 16, height: 10 }, svg("path", { d: marks[it.style] ?? "M0 5h16", ...pen(it) })), it.label)));
}

/** @type {(curve: Curve) => boolean} */
const dotted = ({ style }) => style === "dot" || style === "points";

/** @type {(plot: Plot) => SVGElement} Its curves alone, to one scale. */
export function drawThumbnail({ curves }) {
  const [[left, right], [bottom, top]] = [curves.flatMap((it) => it.x), curves.flatMap((it) => it.y)].map((it) => spanOf(it, 0.06));
  return svg("svg", { viewBox: `${left} ${-top} ${right - left} ${top - bottom}` }, curves.map((curve) => {
    const points = curve.x.map((it, index) => [it, -curve.y[index]]);
    return svg("path", { ...pen(curve), d: dotted(curve) ? points.map((it) => `M${it}h0`).join("") : line(points) });
  }));
}

/** @type {(plot: Plot, width: number, height: number, compact?: boolean) => Drawn} A compact one has a cursor, and no axis labels or legend. */
export function drawPlot(plot, width, height, compact = false) {
  const [left, top, right, bottom] = [compact ? 38 : 48, plot.ticks.length ? 13 : 6, width - 10, height - (compact ? 16 : 30)];
  /** @type {(value: number) => number} */
  const raise = plot.log_y ? Math.log10 : (value) => value;
  let xs = plot.x_span ?? spanOf(plot.curves.flatMap((it) => it.x), compact ? 0 : 0.04);
  let ys = (plot.y_span ?? spanOf(plot.curves.flatMap((it) => it.y), 0.07)).map(raise);
  if (plot.same_scale) {
    const unit = Math.max((xs[1] - xs[0]) / (right - left), (ys[1] - ys[0]) / (bottom - top));
    /** @type {(span: number[], size: number) => number[]} */
    const about = ([low, high], size) => [(low + high - unit * size) / 2, (low + high + unit * size) / 2];
    [xs, ys] = [about(xs, right - left), about(ys, bottom - top)];
  }
  /** @type {(value: number) => number} */
  const x = (value) => left + ((value - xs[0]) / (xs[1] - xs[0])) * (right - left);
  /** @type {(value: number) => number} */
  const y = (value) => bottom - ((raise(value) - ys[0]) / (ys[1] - ys[0])) * (bottom - top);
  /** @type {(at: number[], words: string | number, more?: object) => SVGTextElement} */
  const text = (at, words, more) => svg("text", { x: at[0], y: at[1], "text-anchor": "middle", ...more }, String(words));
  /** @type {(curve: Curve) => SVGElement} */
  const curve = (it) => svg("path", {
    ...pen(it),
    d: it.x.map((at, index) => {
      if (at === null || it.y[index] === null) return "";
      const starts = dotted(it) || (it.x[index - 1] ?? null) === null || it.y[index - 1] === null;
      return `${starts ? "M" : "L"}${x(at).toFixed(1)} ${y(it.y[index]).toFixed(1)}${dotted(it) ? "h0" : ""}`;
    }).join(""),
  });
  /** @type {(test: (style: string) => boolean) => SVGElement[]} */
  const styled = (test) => plot.curves.filter((it) => test(it.style)).map(curve);
  const area = { x: left, y: top, width: right - left, height: bottom - top };
  /** @type {(...children: unknown[]) => SVGElement} */
  const clipped = (...children) => svg("svg", { ...area, viewBox: Object.values(area).join(" ") }, children);
  const xTicks = ticksOf(xs, (right - left) / 48);
  const yTicks = plot.log_y ? ticksOf(ys, 6).filter(Number.isInteger).map((it) => rounded(10 ** it)) : ticksOf(ys, (bottom - top) / 28);
  /** @type {(value: number) => string | number} */
  const short = (value) => (value && Math.abs(Math.log10(Math.abs(value)) - 1) >= 4.01 ? value.toExponential() : value);
  /** @type {Plot["notes"]} */
  const notes = [];
  for (const note of plot.notes) {
    if (notes.every((it) => Math.abs(x(it.x) - x(note.x)) > 4 + 6 * note.text.length || Math.abs(y(it.y) - y(note.y)) > 10)) notes.push(note);
  }
  const picture = svg("svg", { width, height, role: "img", "aria-label": `${plot.title}: ${plot.y_label} over ${plot.x_label}` },
    clipped(plot.band && svg("path", { fill: FEASIBLE, d: `M${x(plot.band[1])} 0H${x(plot.band[2])}V${height}H${x(plot.band[1])}Z` }), styled((it) => it === "area")),
    svg("path", { stroke: "#e3e7eb", d: [...xTicks.map((it) => `M${x(it)} ${top}V${bottom}`), ...yTicks.map((it) => `M${left} ${y(it)}H${right}`)].join("") }),
    svg("path", { stroke: GREY, fill: "none", d: `M${left} ${top}V${bottom}H${right}` }),
    xTicks.map((it) => text([x(it), bottom + 12], short(it))),
    yTicks.map((it) => text([left - 3, y(it) + 3], short(it), { "text-anchor": "end" })),
    plot.ticks.map(([name, at]) => [svg("path", { stroke: GREY, "stroke-dasharray": "1 2", d: `M${x(at)} ${top}V${bottom}` }), text([x(at), top - 3], name)]),
    clipped(plot.levels.map(([, at]) => svg("path", { ...pen({ style: "level" }), d: `M0 ${y(at)}H${width}` })), styled((it) => it !== "area" && it !== "dot")),
    notes.map((note) => {
      const label = text([x(note.x), y(note.y) + 3], note.text, { class: "note" });
      label.style.fill = color(note.color);
      return label;
    }),
    styled((it) => it === "dot"));
  const title = compact ? plot.title.replace(/.*: (.)/, (_, first) => first.toUpperCase()) : plot.title;
  const element = html("figure", {}, html("figcaption", { title: `${plot.title}, over ${plot.x_label}` }, title), picture);
  if (!compact) {
    picture.append(text([(left + right) / 2, height - 4], plot.x_label), text([-(top + bottom) / 2, 10], plot.y_label, { transform: "rotate(-90)" }));
    element.append(legendOf(plot));
    return { element };
  }
  const [cursor, dot] = [svg("path", { stroke: INK, class: "cursor" }), svg("path", pen({ style: "dot" }))];
  const reading = html("div", { class: "reading" });
  picture.before(reading);
  picture.append(cursor, dot);
  const [values, unit] = [plot.curves[0], plot.y_label.replace(/.*\((.*)\)$/, "$1").replace("degrees", "°")];
  const decimals = Math.min(12, Math.max(0, 3 - Math.floor(Math.log10(ys[1] - ys[0]))));
  return {
    element,
    inputAt: (event) => xs[0] + ((event.clientX - picture.getBoundingClientRect().left - left) / (right - left)) * (xs[1] - xs[0]),
    showPose(index) {
      const [at, value] = [x(values.x[index]), values.y[index]];
      cursor.setAttribute("d", `M${at} ${top}V${bottom}`);
      dot.setAttribute("d", value === null ? "" : `M${at} ${y(value)}h0`);
      reading.textContent = value === null ? "unbounded" : `${Number(value.toFixed(decimals)).toFixed(decimals)}${unit === "°" ? "" : " "}${unit}`;
    },
  };
}
