// The bar of tools above the picture, and the pointer and keys within it.

import { $, control, distance, html, line, targetOf } from "./dom.js";
import { Drags } from "./drags.js";
import { DELETE, shapeTool, TOOLS } from "./toolbox.js";

/** @import { Player } from "./player.js" */
/** @import { Session } from "./session.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Spot, Tool } from "./toolbox.js" */
/** @import { Edit, Point } from "./types.js" */

// In pixels: so near a joint is on it.
const REACH = 6;
const THINGS = "[data-joint], [data-link], [data-guide], [data-spring], [data-target], [data-turn], [data-corner], [data-pivots], [data-length]";
/** @type {Record<string, string>} */
const HINTS = {
  linkage: "Drag a joint to move it, or a link to move all · click a length to type it",
  path: "Drag a point, or a corner of the pivots' box",
  motion: "Drag a pose, and turn it by its ring · drag a corner of the pivots' box",
};

export class Tools {
  /** @type {Tool} */ #tool = null;
  /** @type {Spot[]} */ #spots = [];
  #type = "";
  #hovered = false;

  /** @param {Stage} stage @param {Player} player @param {Session} session */
  constructor(stage, player, session) {
    this.stage = stage;
    this.player = player;
    this.session = session;
    this.drags = new Drags(stage, session, (edit, gesture) => this.#edit(edit, gesture));
    const { root } = stage.view;
    root.onpointerdown = (event) => this.#press(event);
    root.onpointermove = root.onpointerleave = (event) => this.#hover(event);
    root.onkeydown = (event) => this.#key(event);
    root.addEventListener("focusin", () => this.#linger());
    root.addEventListener("focusout", () => setTimeout(() => this.#linger()));
  }

  /** @param {string} type @param {boolean} fresh Whether the spec is another. */
  show(type, fresh) {
    if (type === this.#type && !fresh) return;
    this.#type = type;
    /** @type {(text: string, title: string, onclick: (event: Event) => void) => HTMLElement} */
    const button = (text, title, onclick) => html("button", { title, onclick }, text);
    const own = Object.entries(TOOLS[type] ?? {});
    $("#toolbar").replaceChildren(...[
      own.length > 0 && html("button", { id: "move", title: "Escape", onclick: () => this.choose(null) }, "Move"),
      ...own.map(([name, tool]) => button(name, tool.hint, (event) => this.choose(tool, targetOf(event)))),
      type === "linkage" && button("Scale", "Multiply every length", (event) => this.#ask(targetOf(event), "Factor", "1", (name) => ({ do: "scale", name }))),
      type !== "linkage" && own.length > 0 && button("Clear", "Delete all points or poses", () => {
        this.#edit({ do: "clear targets" });
        this.choose(null);
        this.choose(own[0][1], $("#move + button"));
      }),
      type !== "linkage" && button("Edit as linkage", "Keep this design, and change it joint by joint", () => this.#edit({ do: "to linkage" })),
    ].filter(Boolean));
    this.choose(null);
  }

  /** @param {HTMLElement} button */
  drawShape(button) {
    this.choose(shapeTool(button.dataset.shape, control("#shape-role").value), button);
  }

  /** @param {Tool} tool @param {HTMLElement} [button] Pressing it again puts the tool away. */
  choose(tool, button) {
    const again = button?.ariaPressed === "true";
    [this.#tool, this.#spots] = [again ? null : tool, []];
    for (const it of document.querySelectorAll("#toolbar [aria-pressed], [data-shape]")) it.ariaPressed = "false";
    (this.#tool ? button : $("#move"))?.setAttribute("aria-pressed", "true");
    document.body.classList.toggle("drawing", Boolean(this.#tool));
    $("#hint").textContent = this.#tool?.hint ?? HINTS[this.#type] ?? "Drag to move · round handle to turn · wheel to zoom";
    this.#trail(null);
    this.#linger();
  }

  /** @param {Edit} edit @param {unknown} [gesture] */
  #edit(edit, gesture) {
    const { stage } = this;
    // A linkage is drawn anew in the pose on screen.
    if (stage.sketch.linkage && edit.do !== "carried" && !edit.do.match(/obstacle|housing|scale/)) this.player.awaitRedrawn();
    stage.sketching = stage.view.chosen = edit.do !== "scale" && edit.do !== "to linkage";
    this.session.edit({ ...edit, reach: REACH / stage.view.scale }, { gesture });
  }

  #linger() {
    const focused = this.stage.view.root.querySelector(":focus-visible") ?? $("#typed-value");
    this.player.linger(Boolean(this.#hovered || this.#tool || focused));
  }

  /** @param {PointerEvent} event */
  #hover(event) {
    if (this.#tool && this.#spots.length && this.#tool.trail !== "stroke") this.#trail(this.#spot(event).at);
    if (this.stage.view.pressed) return;
    const hovered = event.type === "pointermove" && Boolean(targetOf(event).closest(".mechanism, .handles"));
    if (hovered === this.#hovered) return;
    this.#hovered = hovered;
    this.#linger();
  }

  /** @param {PointerEvent} event @returns {Spot} */
  #spot(event) {
    const thing = /** @type {HTMLElement} */ (document.elementFromPoint(event.clientX, event.clientY)?.closest(THINGS));
    return { ...thing?.dataset, at: thing?.dataset.joint ? this.stage.joint(thing.dataset.joint) : this.stage.snapped(event) };
  }

  /** @param {PointerEvent} down */
  #press(down) {
    const [tool, { view }] = [this.#tool, this.stage];
    const element = /** @type {HTMLElement} */ (targetOf(down).closest(THINGS)) ?? targetOf(down);
    if (down.button === 0 && element.dataset.length) {
      // The field that opens must keep the focus.
      down.preventDefault();
      return this.#askLength(element);
    }
    const movable = tool?.eager && element.matches(".aim, .turner, .corner");
    if (!tool || down.button !== 0 || movable) return this.drags.press(down, element);
    const [first, spots] = [this.#spot(down), this.#spots];
    const closes = tool.count === Infinity && spots.length > 2 && [spots[0], spots.at(-1)].some((it) => distance(it.at, first.at) * view.scale < 8);
    if (closes) return this.#finish();
    this.#add(first);
    view.follow(down, (event) => {
      if (tool.trail !== "stroke") return;
      spots.push({ at: view.pointer(event) });
      this.#trail(spots.at(-1).at);
    }, (event, dragged) => {
      if (tool !== this.#tool) return;
      // A drag with a tool that takes a click was meant for something else.
      if (dragged && tool.count === 1) return this.choose(null);
      if (dragged && spots.length < tool.count) this.#add(this.#spot(event));
      if (tool.eager || spots.length >= tool.count) this.#finish();
    });
  }

  /** @param {Spot} spot */
  #add(spot) {
    if (String(spot.at) !== String(this.#spots.at(-1)?.at)) this.#spots.push(spot);
  }

  #finish() {
    const [tool, { sketch, input }] = [this.#tool, this.stage];
    const edit = tool.edit(this.#spots, sketch.linkage);
    this.#spots = [];
    this.#trail(null);
    if (edit) this.#edit({ ...edit, input });
    if (edit && tool.once) this.choose(null);
  }

  /** @param {Point} to Where the pointer is. */
  #trail(to) {
    const points = to ? [...this.#spots.map((it) => it.at), to] : [];
    let shape = line(points);
    if (to && this.#tool.trail === "box") shape = `M${points[0]}H${to[0]}V${to[1]}H${points[0][0]}Z`;
    if (to && this.#tool.trail === "circle") {
      const radius = distance(points[0], to);
      shape = `M${points[0]}m${radius} 0${[-2, 2].map((way) => `a${radius} ${radius} 0 0 0 ${way * radius} 0`).join("")}`;
    }
    this.stage.preview.setAttribute("d", shape);
  }

  /** @param {HTMLElement} label */
  #askLength(label) {
    const { length, value } = label.dataset;
    this.#ask(label, label.ariaLabel, value, (name) => ({ do: "length", at: JSON.parse(length), name, input: this.stage.input }));
  }

  /** A field over an element. Enter or a click elsewhere takes it. @param {Element} over @param {string} label @param {string} value @param {(text: string) => Edit} edit */
  #ask(over, label, value, edit) {
    $("#typed-value")?.blur();
    const [box, field] = [over.getBoundingClientRect(), html("input", { id: "typed-value", type: "text", value, "aria-label": label, title: label })];
    Object.assign(field.style, { left: `${box.x + box.width / 2 - 40}px`, top: `${box.y + box.height / 2 - 12}px` });
    /** @type {(takes: boolean) => void} */
    const close = (takes) => {
      field.onblur = null;
      if (takes && field.value.trim()) this.#edit(edit(field.value));
      field.remove();
      this.#linger();
    };
    field.onblur = () => close(field.value !== value);
    field.onkeydown = ({ key }) => {
      if (key !== "Enter" && key !== "Escape") return;
      close(key === "Enter");
      if (over.matches("[data-length]") && !this.#hovered) /** @type {HTMLElement} */ (over).focus();
    };
    document.body.append(field);
    field.focus();
    field.select();
    this.#linger();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const [element, tool, { stage }] = [targetOf(event), this.#tool, this];
    const { joint, length } = element.dataset;
    const spot = { ...element.dataset, at: joint ? stage.joint(joint) : null };
    if (event.key === "Enter" && length) this.#askLength(element);
    else if (event.key === "Enter" && tool && joint) {
      this.#add(spot);
      if (tool.eager || this.#spots.length >= tool.count) this.#finish();
    } else if (event.key === "Enter" && this.#spots.length > 2) this.#finish();
    else if (event.key === "Delete" || event.key === "Backspace") {
      const edit = DELETE.edit([spot], stage.sketch.linkage);
      if (edit) this.#edit({ ...edit, input: stage.input });
    } else if (!this.drags.key(event, element)) return;
    event.preventDefault();
  }
}
