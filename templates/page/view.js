// A picture that can be moved and zoomed. Its y runs up.

import { svg } from "./dom.js";

/** @import { Point } from "./types.js" */

// In pixels: a press that moves less is a click.
const CLICK = 3;

/** @type {(matrix: DOMMatrix, point: Point) => Point} */
export function through(matrix, point) {
  const { x, y } = matrix.transformPoint(new DOMPoint(point[0], point[1]));
  return [x, y];
}

export class View {
  center = [0, 0];
  // Pixels to a unit.
  scale = 1;
  // Whether the user has chosen what it shows.
  chosen = false;
  world = svg("g");

  /** @param {HTMLElement} root An svg element. @param {() => Point[]} corners Of all that there is. @param {() => void} onMove */
  constructor(root, corners, onMove) {
    this.root = root;
    this.corners = corners;
    this.onMove = onMove;
    root.append(this.world);
    root.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, this.pointer(event));
    }, { passive: false });
    root.oncontextmenu = (event) => event.preventDefault();
    new ResizeObserver(() => {
      this.size = [root.clientWidth, root.clientHeight];
      if (this.chosen) this.#moved();
      else this.showAll();
    }).observe(root);
    // Asking the element would lay out the page anew in each frame.
    this.size = [root.clientWidth, root.clientHeight];
  }

  get matrix() {
    return new DOMMatrix().translate(this.size[0] / 2, this.size[1] / 2).scale(this.scale, -this.scale).translate(-this.center[0], -this.center[1]);
  }

  /** @param {Point} point */
  screen(point) {
    return through(this.matrix, point);
  }

  /** @param {MouseEvent} event */
  pointer(event) {
    const box = this.root.getBoundingClientRect();
    return through(this.matrix.inverse(), [event.clientX - box.left, event.clientY - box.top]);
  }

  #whole() {
    const corners = this.corners();
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...corners.map((it) => it[axis]))));
    const scale = 0.82 * Math.min(this.size[0] / (right - left), this.size[1] / (top - bottom));
    return scale > 0 && scale < Infinity ? { center: [(left + right) / 2, (bottom + top) / 2], scale } : { center: this.center, scale: this.scale };
  }

  get hides() {
    return this.corners().some((corner) => this.screen(corner).some((it, axis) => it < 0 || it > this.size[axis]));
  }

  /** Whether something lies beyond the picture, or all is small in it. */
  get outgrown() {
    return this.hides || this.#whole().scale > 1.6 * this.scale;
  }

  showAll() {
    Object.assign(this, this.#whole(), { chosen: false });
    this.#moved();
  }

  /** @param {number} factor */
  zoom(factor, about = this.center) {
    const whole = this.#whole().scale;
    factor = Math.min(Math.max(factor, Math.min(1, whole / 30 / this.scale)), Math.max(1, (whole * 300) / this.scale));
    this.center = about.map((it, axis) => it + (this.center[axis] - it) / factor);
    this.scale *= factor;
    this.chosen = true;
    this.#moved();
  }

  #moved() {
    this.world.setAttribute("transform", String(this.matrix));
    this.onMove();
  }

  /**
   * Follows a press until it ends. `move` is called only once it is more than a click.
   * @param {PointerEvent} down @param {(event: PointerEvent) => void} move @param {(event: PointerEvent, dragged: boolean) => void} [end]
   * @param {() => void} [cancel] Escape calls it in the place of `end`.
   */
  follow(down, move, end, cancel) {
    const [stop, { root }] = [new AbortController(), this];
    let dragged = false;
    root.setPointerCapture(down.pointerId);
    this.pressed = true;
    root.addEventListener("pointermove", (event) => {
      dragged ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) >= CLICK;
      if (dragged) move(event);
    }, { signal: stop.signal });
    document.addEventListener("keydown", ({ key }) => {
      if (key !== "Escape") return;
      stop.abort();
      this.pressed = false;
      if (dragged) cancel?.();
    }, { signal: stop.signal });
    for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
      root.addEventListener(type, (event) => {
        stop.abort();
        this.pressed = false;
        if (type === "pointerup") end?.(event, dragged);
      }, { signal: stop.signal });
    }
  }

  /** @param {PointerEvent} down @param {(event: PointerEvent) => void} [click] */
  pan(down, click) {
    const start = this.pointer(down);
    this.follow(down, (event) => {
      const at = this.pointer(event);
      this.center = this.center.map((it, axis) => it + start[axis] - at[axis]);
      this.chosen = true;
      this.#moved();
    }, (event, dragged) => dragged || click?.(event));
  }
}
