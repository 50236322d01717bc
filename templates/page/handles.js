// What can be taken hold of: joints, lengths, the points and poses asked for, and the box for the pivots.
// They are in pixels, so that they keep their size.

import { line, path, rounded, svg } from "./dom.js";
import { through } from "./view.js";

/** @import { Stage } from "./stage.js" */
/** @import { Linkage, Point, Sketch } from "./types.js" */
/** @typedef {(screen: (own: Point) => Point, joints: Record<string, Point>) => void} Placer */

// In pixels: the arm by which a pose is turned.
const ARM = 46;
const MOST_TARGETS = 100;

/** @type {(radius: number) => Element[]} */
const dot = (radius) => [svg("circle", { r: radius })];

/** @type {(at: Point, angle: number, length: number) => Point} */
const ahead = ([x, y], angle, length) => [x + length * Math.cos((angle * Math.PI) / 180), y + length * Math.sin((angle * Math.PI) / 180)];

export class Handles {
  #below = svg("g");
  #buttons = svg("g");
  element = svg("g", { class: "handles" }, this.#below, this.#buttons);
  /** @type {Placer[]} */ #placers = [];
  /** @type {Map<string, SVGGElement>} They outlive a change, and so keep the keyboard's focus. */ #kept = new Map();
  /** @type {number[][]} Of each joint and label: x, y and half its width. */ #taken = [];
  /** @type {Set<string>} */ #wanted = new Set();
  /** @type {{name: string, at: Point}} The joint under the pointer, which does not wait for the server. */ held = null;

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
  }

  build() {
    const { sketch, scene, joints } = this.stage;
    [this.#placers, this.#wanted] = [[], new Set()];
    this.#below.replaceChildren();
    const linkage = sketch?.linkage;
    if (linkage) this.#linkage(linkage, !scene);
    for (const name of Object.keys(joints)) {
      const roles = [linkage?.fixed.includes(name) && "fixed", linkage?.driver.includes(name) && "driver", linkage?.output === name && "output"];
      const ground = !scene && roles[0] && path("bracket", "M0 0l-9 16h18Z");
      const put = this.#button(`joint ${name}`, ["joint", linkage && "loose", ...roles], { joint: name },
        dot(6), [ground, svg("text", { x: 9, y: -9 }, name)]);
      this.#placers.push((screen, at) => put(this.held?.name === name ? this.stage.view.screen(this.held.at) : screen(at[name])));
    }
    if (sketch) this.#targets(sketch);
    for (const [label, element] of this.#kept) {
      if (this.#wanted.has(label)) continue;
      element.remove();
      this.#kept.delete(label);
    }
  }

  place() {
    const [matrix, { joints }] = [this.stage.view.matrix.multiply(this.stage.placed), this.stage];
    this.#taken = Object.values(joints).map((it) => [...through(matrix, it), 8]);
    for (const placer of this.#placers) placer((own) => through(matrix, own), joints);
  }

  /**
   * The caption is no part of the button, so that the button's middle is its point.
   * @param {string} label @param {(string | false)[]} classes @param {Record<string, string | number>} data
   * @param {Element[]} face @param {(Element | false)[]} caption
   * @returns {(at: Point) => void} Puts both at a point.
   */
  #button(label, classes, data, face, caption = []) {
    if (!this.#kept.has(label)) this.#kept.set(label, this.#buttons.appendChild(svg("g", { role: "button", tabindex: 0, "aria-label": label })));
    const [button, beside] = [this.#kept.get(label), this.#below.appendChild(svg("g", { class: "caption" }, caption))];
    this.#wanted.add(label);
    button.setAttribute("class", classes.filter(Boolean).join(" "));
    Object.assign(button.dataset, data);
    button.replaceChildren(...face);
    return (at) => [button, beside].forEach((it) => it.setAttribute("transform", `translate(${at})`));
  }

  /** @param {Linkage} linkage @param {boolean} bare Whether there are no links to show. */
  #linkage({ fixed, bodies, cylinders, springs, guides, lengths, driver, output }, bare) {
    /** @type {(classes: string, names: string[], data: object) => void} */
    const stick = (classes, names, data) => {
      const element = this.#below.appendChild(path(classes, "", data));
      this.#placers.push((screen, at) => element.setAttribute("d", line(names.filter((it) => it in at).map((it) => screen(at[it]))) + (names.length > 2 ? "Z" : "")));
    };
    for (const [name, joints] of Object.entries({ ...bodies, ...cylinders })) {
      const role = driver.includes(name) ? "driver" : output === name ? "output" : "";
      if (bare || role) stick(`${bare ? "stick" : "role"} ${role} ${name in cylinders ? "ram" : ""}`, joints, { "data-link": name });
    }
    springs.forEach((joints, index) => stick(bare ? "spring" : "spring unseen", joints, { "data-spring": index }));
    for (const [joint, angle] of bare ? Object.entries(guides) : []) {
      const element = this.#below.appendChild(path("guide", "", { "data-guide": joint }));
      this.#placers.push((screen, at) => element.setAttribute("d", line([-60, 60].map((it) => screen(ahead(at[joint], angle, it / this.stage.view.scale))))));
    }
    for (const { joints, value, typed } of lengths.filter((it) => it.joints.every((joint) => joint in this.stage.joints))) {
      if (joints.every((it) => fixed.includes(it))) stick("frame", joints, {});
      const text = String(rounded(value, typed ? 5 : 4));
      const put = this.#button(`length ${joints.join("-")}`, ["length", typed && "typed"], { length: JSON.stringify(joints), value: rounded(value, 7) },
        [svg("rect", { x: -3.2 * text.length - 3, y: -8, width: 6.4 * text.length + 6, height: 16, rx: 3 }), svg("text", { y: 4 }, text)]);
      this.#placers.push((screen, at) => put(this.#freePlace(joints.map((it) => screen(at[it])), 3.2 * text.length + 3)));
    }
  }

  /** Beside a link, which stays free to be dragged, and off the other labels. @param {Point[]} ends @param {number} half Of the label's width. */
  #freePlace([[x, y], [toX, toY]], half) {
    const across = Math.atan2(toY - y, toX - x) - Math.PI / 2;
    const places = [0.5, 0.35, 0.65].flatMap((share) => [1, -1].map((side) =>
      [x + share * (toX - x) + side * Math.cos(across) * (half + 9), y + share * (toY - y) + side * Math.sin(across) * 17, half]));
    const place = places.find((it) => this.#taken.every((other) => Math.abs(it[0] - other[0]) > half + other[2] || Math.abs(it[1] - other[1]) > 16)) ?? places[0];
    this.#taken.push(place);
    return place.slice(0, 2);
  }

  /** @param {Sketch} sketch */
  #targets({ targets, pivots }) {
    if (pivots.length) {
      const [box, grip] = [path("pivots", ""), path("pivots unseen", "", { "data-pivots": "" })];
      this.#below.prepend(box, grip);
      this.#placers.push((screen) => [box, grip].forEach((it) => it.setAttribute("d", `${line(pivots.map(screen))}Z`)));
    }
    for (const [index, corner] of pivots.length === 4 ? pivots.entries() : []) {
      const put = this.#button(`corner ${index + 1} of the pivots' box`, ["corner"], { corner: index }, dot(5));
      this.#placers.push((screen) => put(screen(corner)));
    }
    for (const [index, target] of targets.length <= MOST_TARGETS ? targets.entries() : []) {
      const posed = target.length > 2;
      const put = this.#button(`${posed ? "pose" : "point"} ${index + 1}`, ["aim"], { target: index }, dot(5), [svg("text", { x: -16, y: 17 }, index + 1)]);
      this.#placers.push((screen) => put(screen(target)));
      if (!posed) continue;
      const [arm, part] = [path("arm", ""), path("part", this.stage.outlines.carried.join(""))];
      const putTurner = this.#button(`turn pose ${index + 1}`, ["turner"], { turn: index }, dot(5));
      this.#below.prepend(arm, part);
      this.#placers.push((screen) => {
        const { view, placed } = this.stage;
        const end = screen(ahead(target, target[2], ARM / view.scale));
        putTurner(end);
        arm.setAttribute("d", line([screen(target), end]));
        part.setAttribute("transform", String(view.matrix.multiply(placed).translate(target[0], target[1]).rotate(target[2])));
      });
    }
  }
}
