// The mechanism on screen. It moves the server's shapes to the server's poses, and solves nothing.

import { control, distance, line, onStep, path, rounded, roundStep, svg } from "./dom.js";
import { Handles } from "./handles.js";
import { through, View } from "./view.js";

/** @import { Occasion } from "./session.js" */
/** @import { Outlines, Placement, Point, Reply, Scene, Sketch } from "./types.js" */

// In pixels: the arm of the handle that turns the whole, the coarsest grid, and the pull of a corner.
const [HANDLE, GRID, PULL] = [64, 10, 9];
// By unit: the width of an empty sheet.
const BLANK = /** @type {Record<string, number>} */ ({ mm: 400, cm: 40, m: 0.4, in: 16 });
export const DRAWN_TYPES = ["linkage", "path", "motion"];

/** @type {(scene: Scene) => string} What a solid blocks changes with the links, and its silhouette does not. */
const extent = (scene) => JSON.stringify(scene && [scene.units, scene.silhouettes, scene.regions.filter((it) => !it.deep).map((it) => it.shape)]);

export class Stage {
  /** @type {Scene} None while a sketch does not move. */ scene = null;
  /** @type {Scene} The last that was proved. */ proved = null;
  /** @type {Sketch} */ sketch = null;
  /** @type {Outlines} */ outlines = { regions: [], snaps: [], corners: [], carried: [] };
  /** @type {Placement} */ placement = { mirror: false, angle: 0, origin: [0, 0] };
  pose = 0;
  // Whether the last change was drawn here. The view then stays under the hand.
  sketching = false;
  /** @type {string[]} */ #order = [];
  /** @type {Map<string, SVGPathElement>} */ #links = new Map();
  /** @type {SVGPathElement[]} */ #symbols = [];
  #searched = false;
  #grid = path("grid", "");
  #solids = svg("g");
  #mechanism = svg("g", { class: "mechanism" });
  #marks = svg("g");
  #arm = path("arm", "");
  #turner = svg("circle", { class: "handle", r: 7 });
  // What a tool is about to draw.
  preview = path("preview", "");

  /** @param {HTMLElement} root */
  constructor(root) {
    this.view = new View(root, () => this.#corners(), () => this.redraw());
    this.handles = new Handles(this);
    this.view.world.append(this.#solids, this.#grid, this.#mechanism, this.preview);
    root.append(this.#marks, this.#arm, this.#turner, this.handles.element);
  }

  /** @param {Reply} reply @param {Occasion} occasion */
  show({ scene, sketch, outlines, error, unsearched }, { fresh, latest, proved }) {
    const before = this.sketch;
    this.sketch = sketch ?? before;
    this.outlines = outlines ?? this.outlines;
    const converted = before?.units !== this.sketch?.units;
    const another = fresh || converted || before?.type !== this.sketch?.type;
    if (DRAWN_TYPES.includes(this.sketch?.type) && (error || (unsearched && (proved || another)))) scene = this.scene = null;
    else if (fresh) this.scene = null;
    const moved = fresh || converted || (proved && scene && this.proved && extent(scene) !== extent(this.proved));
    if (fresh || converted) this.proved = null;
    if (scene) this.scene = scene;
    if (scene && proved) this.proved = scene;
    if (fresh || error || (latest && !this.view.pressed)) this.placement = (this.scene ?? this.sketch ?? this).placement;
    // Without a valid spec, a new placement could not be checked.
    this.frozen = Boolean(error);
    if (scene || !this.scene) this.#build(fresh);
    this.handles.build();
    // The view follows a design that outgrows it, unless the user has chosen one.
    const follows = this.view.chosen ? (fresh && !proved) || converted || (moved && !this.sketching) : moved || this.view.outgrown;
    // What a search finds may lie anywhere.
    const found = this.#searched && proved && scene && this.view.hides;
    if (!proved) this.#searched = Boolean(unsearched);
    if ((follows || found) && !this.view.pressed) this.view.showAll();
    else this.redraw();
  }

  /** @param {boolean} fresh */
  #build(fresh) {
    const { scene } = this;
    this.#links = new Map(scene?.links.map((it) => [it.name, path("link", it.shape, { fill: it.color, "data-link": it.name })]));
    this.#symbols = scene?.symbols.map(() => path("symbol", "")) ?? [];
    if (!scene) return this.#mechanism.replaceChildren();
    // The old envelope is not shown, and stays for the pointer to rest on.
    this.#mechanism.replaceChildren(
      ...scene.plates.map((plate) => path("plate", plate)), path("envelope", scene.envelope ?? this.proved?.envelope),
      path("ground", scene.grounds), path("edge", scene.edges), path("bracket", scene.brackets),
      path("trace", Object.values(scene.joints).map(line).join("")), ...this.#links.values(), ...this.#symbols,
      path("target", this.sketch?.targets.length ? "" : scene.targets));
    this.stack(fresh ? [] : this.#order);
    this.pose = Math.min(this.pose, scene.inputs.length - 1);
  }

  /** @param {string[]} order The links, from back to front. */
  stack(order) {
    this.#order = order;
    for (const name of order) if (this.#links.has(name)) this.#mechanism.append(this.#links.get(name));
    this.#mechanism.append(...this.#symbols);
  }

  /** @param {number} pose */
  showPose(pose) {
    this.pose = pose;
    for (const { name, origins, turns } of this.scene?.links ?? []) {
      this.#links.get(name).setAttribute("transform", `translate(${origins[pose]}) rotate(${turns[pose]})`);
    }
    this.#symbols.forEach((it, index) => it.setAttribute("d", line(this.scene.symbols[index][pose])));
    this.handles.place();
  }

  /** Of the pose on screen. */
  get input() {
    return this.scene?.inputs[this.pose];
  }

  /** From the mechanism's own frame to the drawing's. */
  get placed() {
    const { origin, angle, mirror } = this.placement;
    return new DOMMatrix().translate(...origin).rotate(angle).scale(1, mirror ? -1 : 1);
  }

  /** Before placement. @returns {Record<string, Point>} */
  get joints() {
    if (!this.scene) return this.sketch?.linkage?.joints ?? {};
    return Object.fromEntries(Object.entries(this.scene.joints).map(([name, places]) => [name, places[this.pose]]));
  }

  /** @param {string} name After placement. */
  joint(name) {
    return through(this.placed, this.joints[name]);
  }

  /** The first joint, which is a fixed one if there is any. The mechanism turns about it. */
  get pivot() {
    return through(this.placed, Object.values(this.scene.joints)[0][0]);
  }

  get gridStep() {
    return roundStep(GRID / this.view.scale);
  }

  /** @param {MouseEvent} event @param {Point} [at] At a corner or a hole's center if one is near, or else on the grid. */
  snapped(event, at = this.view.pointer(event), step = this.gridStep) {
    const { scale } = this.view;
    if (event.altKey || !control("#snap").checked) return at.map((it) => onStep(it, roundStep(1 / scale)));
    const near = this.outlines.snaps.filter((it) => distance(it, at) * scale < PULL).sort((one, other) => distance(one, at) - distance(other, at));
    return near[0] ?? at.map((it) => onStep(it, step));
  }

  #corners() {
    const { scene, sketch, placed } = this;
    const own = [...(sketch?.targets ?? []), ...(sketch?.pivots ?? []), ...(scene ? [] : Object.values(this.joints))].map((it) => through(placed, it));
    if (scene) return [scene.bounds.slice(0, 2), scene.bounds.slice(2), ...own, ...(this.proved?.shown ?? [])];
    const [all, blank] = [[...own, ...this.outlines.corners], BLANK[sketch?.units ?? "mm"]];
    return all.length > 1 ? all : [...all, [-0.3 * blank, -0.2 * blank], [0.7 * blank, 0.4 * blank]];
  }

  redraw() {
    const { scene, proved, view } = this;
    const [[x, y], [width, height]] = [view.center, view.size];
    this.#mechanism.setAttribute("transform", String(this.placed));
    const reach = (width + height) / view.scale;
    const around = `M${x - reach} ${y - reach}h${2 * reach}v${2 * reach}h${-2 * reach}Z`;
    const regions = (scene && proved ? proved : this.outlines).regions;
    const shapes = [...(proved?.silhouettes ?? []).map((it) => ["silhouette", it]), ...regions.map((it) => ["solid", it.shape + (it.housing ? around : "")])];
    // A large housing is slow to draw anew.
    if (shapes.length !== this.#solids.children.length || shapes.some(([, d], index) => this.#solids.children[index].getAttribute("d") !== d)) {
      this.#solids.replaceChildren(...shapes.map(([name, d]) => path(name, d)));
    }
    const step = roundStep((5 * GRID) / view.scale);
    const offsets = Array.from({ length: DRAWN_TYPES.includes(this.sketch?.type) ? Math.ceil(reach / step) : 0 }, (_, index) => index * step - reach / 2);
    this.#grid.setAttribute("d", offsets.map((it) => `M${onStep(x + it, step)} ${y - reach}v${2 * reach}M${x - reach} ${onStep(y + it, step)}h${2 * reach}`).join(""));
    const length = roundStep(110 / view.scale);
    this.#marks.replaceChildren(path("edge", `M${width - 12} ${height - 13}v5h${-length * view.scale}v-5`),
      svg("text", { x: width - 15, y: height - 16, "text-anchor": "end" }, `${rounded(length)} ${(scene ?? this.sketch)?.units ?? ""}`));
    if (scene?.verdict) {
      const ends = scene.verdict.points.map((it) => view.screen(it));
      this.#marks.append(svg("g", { class: "worst", "data-word": scene.verdict.word }, svg("circle", { cx: ends[0][0], cy: ends[0][1], r: 9 }), path("", line(ends))));
    }
    for (const it of [this.#arm, this.#turner]) it.toggleAttribute("hidden", !scene);
    if (scene) {
      const [center, turn] = [view.screen(this.pivot), (this.placement.angle * Math.PI) / 180];
      const end = [center[0] + HANDLE * Math.cos(turn), center[1] - HANDLE * Math.sin(turn)];
      this.#arm.setAttribute("d", line([center, end]));
      this.#turner.setAttribute("transform", `translate(${end})`);
    }
    this.showPose(this.pose);
  }
}
