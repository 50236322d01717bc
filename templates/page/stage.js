// The mechanism on screen. It moves the server's shapes to the server's poses, and solves nothing.

import { rounded, roundStep, svg } from "./dom.js";

const HANDLE = 64;

// What a solid blocks changes with the links, and its silhouette does not.
const extent = (scene) => JSON.stringify(scene && [scene.silhouettes, scene.regions.filter((it) => !it.deep).map((it) => it.shape)]);

export class Stage {
  scene = null;
  #pose = 0;
  #order = [];

  // `onPlace` gets the keys of a placement that the user has dragged to.
  constructor(root, onPlace) {
    Object.assign(this, { root, onPlace });
    this.solids = svg("g");
    this.mechanism = svg("g", { class: "mechanism" });
    this.world = svg("g", {}, this.solids, this.mechanism);
    this.overlay = svg("g");
    this.arm = svg("path", { class: "arm" });
    this.handle = svg("circle", { class: "handle", r: 7 });
    root.append(this.world, this.overlay, this.arm, this.handle);
    root.onpointerdown = (event) => this.scene && this.#drag(event);
    root.onkeydown = (event) => this.scene && this.#key(event);
    root.addEventListener("wheel", (event) => {
      event.preventDefault();
      if (this.scene) this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, this.#pointer(event));
    }, { passive: false });
    new ResizeObserver(() => this.scene && this.showAll()).observe(root);
  }

  // `latest` says that no edit is on its way, so that the scene's placement is the one wanted.
  show(scene, fresh, latest) {
    const moved = fresh || extent(scene) !== extent(this.scene);
    this.scene = scene;
    if (fresh || (latest && !this.dragging)) this.placement = scene.placement;
    const path = (name, d, more) => svg("path", { class: name, d, ...more });
    this.links = new Map(scene.links.map((link) => [link.name, path("link", link.shape, { fill: link.color })]));
    this.mechanism.replaceChildren(
      ...scene.plates.map((plate) => path("plate", plate)),
      path("envelope", scene.envelope), path("ground", scene.grounds), path("edge", scene.edges), path("bracket", scene.brackets),
      path("trace", Object.values(scene.joints).map((places) => `M${places.join(" ")}`).join("")), ...this.links.values(),
      path("target", scene.targets));
    this.stack(fresh ? [] : this.#order);
    this.#pose = Math.min(this.#pose, scene.inputs.length - 1);
    // The view follows a design that outgrows it, unless the user has chosen one.
    const { scale, corners } = this.#wholeView();
    const inView = (it) => it.x > 0 && it.y > 0 && it.x < this.root.clientWidth && it.y < this.root.clientHeight;
    const outgrown = () => scale > 1.6 * this.view.scale || !corners.every((it) => inView(this.#screen(it)));
    if (moved || (!this.dragging && !this.chosen && outgrown())) this.showAll();
    else this.#redraw();
  }

  // Without a valid spec, a new placement could not be checked.
  freeze(frozen) {
    this.frozen = frozen;
    if (!frozen || !this.scene) return;
    this.placement = this.scene.placement;
    this.#redraw();
  }

  stack(order) {
    this.#order = order;
    for (const name of order) if (this.links.has(name)) this.mechanism.append(this.links.get(name));
  }

  showPose(index) {
    this.#pose = index;
    for (const { name, origins, turns } of this.scene.links) {
      this.links.get(name).setAttribute("transform", `translate(${origins[index]}) rotate(${turns[index]})`);
    }
    const matrix = this.#matrix().multiply(this.#placed());
    for (const [places, label] of this.labels) {
      const at = matrix.transformPoint(new DOMPoint(...places[index]));
      label.setAttribute("transform", `translate(${at.x + 9} ${at.y - 9})`);
    }
  }

  showAll() {
    this.view = this.#wholeView();
    this.chosen = false;
    this.#redraw();
  }

  zoom(factor, about = this.view) {
    const { x, y, scale } = this.view;
    const whole = this.#wholeView().scale;
    factor = Math.min(Math.max(factor, whole / 30 / scale), (whole * 300) / scale);
    this.view = { x: about.x + (x - about.x) / factor, y: about.y + (y - about.y) / factor, scale: scale * factor };
    this.chosen = true;
    this.#redraw();
  }

  #wholeView() {
    const corners = [this.scene.bounds.slice(0, 2), this.scene.bounds.slice(2), ...this.scene.shown];
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => [Math.min, Math.max].map((end) => end(...corners.map((it) => it[axis]))));
    const scale = 0.86 * Math.min(this.root.clientWidth / (right - left), this.root.clientHeight / (top - bottom));
    return { x: (left + right) / 2, y: (bottom + top) / 2, scale, corners };
  }

  #matrix() {
    const { x, y, scale } = this.view;
    return new DOMMatrix().translate(this.root.clientWidth / 2, this.root.clientHeight / 2).scale(scale, -scale).translate(-x, -y);
  }

  #placed() {
    const { origin, angle, mirror } = this.placement;
    return new DOMMatrix().translate(...origin).rotate(angle).scale(1, mirror ? -1 : 1);
  }

  // The first joint, which is a fixed one if there is any. The mechanism turns about it.
  #pivot() {
    const { x, y } = this.#placed().transformPoint(new DOMPoint(...Object.values(this.scene.joints)[0][0]));
    return [x, y];
  }

  #screen(point) {
    return this.#matrix().transformPoint(new DOMPoint(...point));
  }

  #pointer(event) {
    const box = this.root.getBoundingClientRect();
    return this.#matrix().inverse().transformPoint(new DOMPoint(event.clientX - box.left, event.clientY - box.top));
  }

  #redraw() {
    const { scene, view, root } = this;
    this.world.setAttribute("transform", this.#matrix());
    this.mechanism.setAttribute("transform", this.#placed());
    const reach = (root.clientWidth + root.clientHeight) / view.scale;
    const around = `M${view.x - reach} ${view.y - reach}h${2 * reach}v${2 * reach}h${-2 * reach}Z`;
    this.solids.replaceChildren(...scene.silhouettes.map((d) => svg("path", { class: "silhouette", d })),
      ...scene.regions.map((it) => svg("path", { class: "solid", d: it.shape + (it.housing ? around : "") })));
    this.labels = Object.entries(scene.joints).map(([name, places]) => [places, svg("text", {}, name)]);
    const length = roundStep(110 / view.scale);
    const [right, bottom] = [root.clientWidth - 12, root.clientHeight - 8];
    this.overlay.replaceChildren(
      ...this.labels.map(([, label]) => label),
      svg("path", { class: "edge", d: `M${right} ${bottom - 5}v5h${-length * view.scale}v-5` }),
      svg("text", { x: right - 3, y: bottom - 8, "text-anchor": "end" }, `${rounded(length)} ${scene.units}`));
    if (scene.verdict) {
      const [own, other] = scene.verdict.points.map((it) => this.#screen(it));
      this.overlay.append(svg("g", { class: "worst", "data-word": scene.verdict.word },
        svg("circle", { cx: own.x, cy: own.y, r: 9 }), svg("path", { d: `M${own.x} ${own.y}L${other.x} ${other.y}` })));
    }
    const [center, turn] = [this.#screen(this.#pivot()), (this.placement.angle * Math.PI) / 180];
    const [cx, cy] = [center.x + HANDLE * Math.cos(turn), center.y - HANDLE * Math.sin(turn)];
    this.arm.setAttribute("d", `M${center.x} ${center.y}L${cx} ${cy}`);
    this.handle.setAttribute("transform", `translate(${cx} ${cy})`);
    this.showPose(this.#pose);
  }

  #place(changes) {
    if (this.frozen) return;
    // As fine as a pixel, and no finer.
    const step = roundStep(1 / this.view.scale);
    if (!changes.origin) {
      const [before, { origin }] = [this.#pivot(), this.placement];
      changes.angle = rounded(180 - ((((180 - Math.round(changes.angle * 2) / 2) % 360) + 360) % 360));
      this.placement = { ...this.placement, ...changes };
      const shift = this.#pivot().map((it, axis) => before[axis] - it);
      if (shift.some(Boolean)) changes.origin = origin.map((it, axis) => rounded(it + shift[axis], 8));
    } else changes.origin = changes.origin.map((it) => rounded(Math.round(it / step) * step, 12));
    this.placement = { ...this.placement, ...changes };
    this.#redraw();
    this.onPlace(Object.fromEntries(Object.entries(changes).map(([key, value]) => [`placement.${key}`, value])));
  }

  #drag(down) {
    const [start, { origin, angle }] = [this.#pointer(down), this.placement];
    const pivot = this.#pivot();
    const bearing = (at) => (Math.atan2(at.y - pivot[1], at.x - pivot[0]) * 180) / Math.PI;
    let begun = false;
    const holds = down.button === 0 && this.mechanism.contains(down.target);
    this.root.setPointerCapture(down.pointerId);
    this.dragging = true;
    this.root.onlostpointercapture = () => {
      this.dragging = false;
      this.root.onpointermove = null;
    };
    this.root.onpointermove = (event) => {
      const at = this.#pointer(event);
      // A click moves nothing.
      begun ||= Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) >= 3;
      if (!begun) return;
      if (down.target === this.handle || (holds && down.shiftKey)) this.#place({ angle: angle + bearing(at) - bearing(start) });
      else if (holds) this.#place({ origin: [origin[0] + at.x - start.x, origin[1] + at.y - start.y] });
      else {
        this.view = { ...this.view, x: this.view.x + start.x - at.x, y: this.view.y + start.y - at.y };
        this.chosen = true;
        this.#redraw();
      }
    };
  }

  #key(event) {
    const [{ origin, angle }, many] = [this.placement, event.shiftKey ? 10 : 1];
    const step = many * roundStep(3 / this.view.scale);
    const shift = (x, y) => this.#place({ origin: [origin[0] + x * step, origin[1] + y * step] });
    const action = {
      ArrowLeft: () => shift(-1, 0), ArrowRight: () => shift(1, 0), ArrowUp: () => shift(0, 1), ArrowDown: () => shift(0, -1),
      PageUp: () => this.#place({ angle: angle + many }), PageDown: () => this.#place({ angle: angle - many }),
      "+": () => this.zoom(1.25), "=": () => this.zoom(1.25), "-": () => this.zoom(0.8), 0: () => this.showAll(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
