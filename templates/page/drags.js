// What the pointer and the arrow keys do while no tool is chosen: move a handle, the whole mechanism, or the view.

import { onStep, rounded, roundStep } from "./dom.js";
import { through } from "./view.js";

/** @import { Session } from "./session.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Edit, Placement, Point } from "./types.js" */
/** @typedef {{from: Point, edit: (to: Point) => Edit}} Grip Where a handle is, and what it means to move it. */

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @type {(point: Point, by: Point, times?: number) => Point} */
const shifted = (point, by, times = 1) => [0, 1].map((axis) => rounded(point[axis] + times * by[axis], 12));

export class Drags {
  /** @type {{element: Element, grip: Grip, at: Point, version: number}} The handle that the arrow keys are moving. */ #nudged = null;

  /** @param {Stage} stage @param {Session} session @param {(edit: Edit, gesture?: unknown) => void} edit */
  constructor(stage, session, edit) {
    this.stage = stage;
    this.session = session;
    this.edit = edit;
  }

  /** @param {DOMStringMap} data @param {Point} pointer @returns {Grip} */
  #grip({ joint, target, turn, corner, pivots }, pointer) {
    const { stage } = this;
    const { sketch, placed, input } = stage;
    if (joint && sketch.linkage) return { from: stage.joint(joint), edit: (to) => ({ do: "move", name: joint, at: [to], input }) };
    if (target) return { from: through(placed, sketch.targets[+target]), edit: (to) => ({ do: "move target", value: +target, at: [to] }) };
    if (turn) return { from: pointer, edit: (to) => ({ do: "turn target", value: +turn, at: [to] }) };
    const corners = sketch.pivots.map((it) => through(placed, it));
    if (corner) return { from: corners[+corner], edit: (to) => ({ do: "pivots", at: [to, corners[(+corner + 2) % 4]] }) };
    if (pivots === undefined || corners.length !== 4) return null;
    return { from: corners[0], edit: (to) => ({ do: "pivots", at: [to, shifted(to, shifted(corners[2], corners[0], -1))] }) };
  }

  /** @param {PointerEvent} down @param {HTMLElement} element What is under the pointer. */
  press(down, element) {
    const { stage } = this;
    const { view, handles } = stage;
    const [start, { joint, turn }] = [view.pointer(down), element.dataset];
    const grip = down.button === 0 && stage.sketch && this.#grip(element.dataset, start);
    if (!grip) {
      const holds = down.button === 0 && stage.scene && element.closest(".mechanism, .handle, .joint");
      return holds ? this.#dragWhole(down, element) : view.pan(down);
    }
    let last = "";
    view.follow(down, (event) => {
      const to = turn ? view.pointer(event) : stage.snapped(event, shifted(view.pointer(event), shifted(grip.from, start, -1)));
      if (String(to) === last) return;
      last = String(to);
      if (joint) handles.held = { name: joint, at: to };
      handles.place();
      this.edit(grip.edit(to), grip);
    }, () => {
      handles.held = null;
    }, () => {
      handles.held = null;
      this.session.change({}, { gesture: grip });
    });
  }

  /** @param {PointerEvent} down @param {HTMLElement} element */
  #dragWhole(down, element) {
    const { stage } = this;
    const { view, pivot, placement: { origin, angle } } = stage;
    const [start, turns] = [view.pointer(down), element.matches(".handle") || down.shiftKey];
    // A joint that is held snaps to the housing.
    const held = element.dataset.joint && stage.joint(element.dataset.joint);
    /** @type {(at: Point) => number} */
    const bearing = (at) => (Math.atan2(at[1] - pivot[1], at[0] - pivot[0]) * 180) / Math.PI;
    view.follow(down, (event) => {
      const [at, pixel] = [view.pointer(event), roundStep(1 / view.scale)];
      const by = shifted(at, start, -1);
      if (turns) this.#place({ angle: angle + bearing(at) - bearing(start) }, down);
      else if (held) this.#place({ origin: shifted(origin, shifted(stage.snapped(event, shifted(held, by), pixel), held, -1)) }, down);
      else this.#place({ origin: shifted(origin, by).map((it) => onStep(it, pixel)) }, down);
    }, null, () => this.session.change({}, { gesture: down }));
  }

  /** @param {Partial<Placement>} wanted @param {unknown} [gesture] */
  #place({ angle, origin }, gesture) {
    const { stage } = this;
    if (stage.frozen) return;
    if (origin) stage.placement = { ...stage.placement, origin };
    else {
      const before = stage.pivot;
      stage.placement = { ...stage.placement, angle: rounded(180 - ((((180 - onStep(angle, 0.5)) % 360) + 360) % 360)) };
      stage.placement.origin = shifted(stage.placement.origin, shifted(before, stage.pivot, -1)).map((it) => rounded(it, 8));
    }
    stage.redraw();
    this.session.change({ "placement.origin": stage.placement.origin, "placement.angle": stage.placement.angle || null }, gesture ? { gesture } : {});
  }

  /** @param {KeyboardEvent} event @param {HTMLElement} element What has the focus. @returns {boolean} Whether the key is one of these. */
  key({ key, shiftKey }, element) {
    const { stage, session } = this;
    const [{ view, placement }, way, many] = [stage, ARROWS[key], shiftKey ? 10 : 1];
    const box = element.getBoundingClientRect();
    const middle = view.pointer(new MouseEvent("", { clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 }));
    const grip = way && stage.sketch && this.#grip(element.dataset, middle);
    if (grip) {
      // Keys may come faster than replies, so a run of them counts from its start.
      if (this.#nudged?.element !== element || this.#nudged.version !== session.version) this.#nudged = { element, grip, at: grip.from, version: 0 };
      const run = this.#nudged;
      run.at = shifted(run.at, way, many * roundStep(3 / view.scale));
      this.edit(run.grip.edit(run.at), run);
      run.version = session.version;
    } else if (way && stage.scene) this.#place({ origin: shifted(placement.origin, way, many * roundStep(3 / view.scale)) });
    else if (key.startsWith("Page") && stage.scene) this.#place({ angle: placement.angle + (key === "PageUp" ? many : -many) });
    else if (["+", "=", "-"].includes(key)) view.zoom(key === "-" ? 0.8 : 1.25);
    else if (key === "0") view.showAll();
    else return false;
    return true;
  }
}
