// Which pose is shown: by the clock, the scrubber, a position's button, or a graph.

import { $, control } from "./dom.js";
import { drawPlot } from "./plot.js";

/** @import { Stage } from "./stage.js" */
/** @import { Scene } from "./types.js" */
/** @typedef {(scene: Scene) => number} Finder Finds a pose in each new scene. */

const LOOP_SECONDS = 4;

export class Player {
  #share = 0;
  /** @type {Finder} While it is paused. */ #held = null;
  // Whether it is paused only while the pointer, the focus or a tool is on the mechanism.
  #lingering = false;
  /** @type {ReturnType<typeof drawPlot>[]} */ #graphs = [];

  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    $("#play").onclick = () => this.toggle();
    $("#scrub").oninput = () => stage.scene && this.#hold(this.#finder(this.#fromTheStart(control("#scrub").valueAsNumber)));
    $("#worst").onclick = () => this.#hold((scene) => scene.verdict?.pose ?? Math.min(stage.pose, scene.inputs.length - 1));
    for (const station of [0, 1, 2]) $(`[data-station="${station}"]`).onclick = () => this.jump(station);
    new ResizeObserver(() => {
      this.size = [$("#graphs").clientWidth, $("#graphs").clientHeight];
      this.show();
    }).observe($("#graphs"));
    this.size = [$("#graphs").clientWidth, $("#graphs").clientHeight];
    if (matchMedia("(prefers-reduced-motion)").matches) this.jump(0);
    let last = 0;
    /** @type {(now: number) => void} */
    const tick = (now) => {
      if (!this.#held) {
        this.#share = (this.#share + Math.min(0.1, (now - last) / 1000) / LOOP_SECONDS) % 1;
        this.#draw();
      }
      last = now;
      requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
  }

  show() {
    const { scene } = this.stage;
    this.#graphs = scene?.graphs.map((plot) => drawPlot(plot, (this.size[0] - 12) / 4, this.size[1] - 36, true)) ?? [];
    $("#graphs").replaceChildren(...this.#graphs.map((it) => it.element));
    if (!scene) return;
    for (const { element, inputAt } of this.#graphs) {
      element.onpointerdown = element.onpointermove = (event) => {
        if (event.type === "pointerdown") element.setPointerCapture(event.pointerId);
        if (element.hasPointerCapture(event.pointerId)) this.#hold(this.#finder(nearest(scene.graphs[0].curves[0].x, inputAt(event))));
      };
    }
    control("#scrub").max = String(scene.inputs.length - 1);
    control("#worst").disabled = !scene.verdict;
    this.#draw();
  }

  /** @param {number} station */
  jump(station) {
    this.#hold((scene) => scene.stations[station]);
  }

  toggle() {
    if (!this.#held || this.#lingering) return this.#hold(this.#finder(this.stage.pose));
    this.#resume();
  }

  /** @param {boolean} lingers */
  linger(lingers) {
    if (lingers && !this.#held) this.#hold(this.#finder(this.stage.pose), true);
    else if (!lingers && this.#lingering) this.#resume();
  }

  /** The pose on screen stays until an edit's reply, which draws the linkage anew in that pose. */
  awaitRedrawn() {
    const { scene: old, pose } = this.stage;
    if (this.#held) this.#held = (scene) => (scene === old ? pose : scene.drawn_pose);
  }

  /** Between a pose and its place on the scrubber, which runs as the graphs do. @param {number} pose */
  #fromTheStart(pose) {
    const { x } = this.stage.scene.graphs[0].curves[0];
    return x[0] > x.at(-1) ? x.length - 1 - pose : pose;
  }

  #resume() {
    const { scene, pose } = this.stage;
    // After a pause it goes on the way that it went.
    if (scene && scene.loop[Math.floor(this.#share * scene.loop.length)] !== pose) this.#share = nearest(scene.loop, pose) / scene.loop.length;
    this.#hold(null);
  }

  /** @param {number} pose @returns {Finder} For the same share of the motion. */
  #finder(pose) {
    const old = this.stage.scene?.inputs ?? [0, 1];
    const share = ((old[pose] ?? 0) - old[0]) / (old.at(-1) - old[0]);
    return ({ inputs }) => nearest(inputs, inputs[0] + share * (inputs.at(-1) - inputs[0]));
  }

  /** @param {Finder} find */
  #hold(find, lingering = false) {
    [this.#held, this.#lingering] = [find, lingering];
    $("#play").textContent = find && !lingering ? "Play" : "Pause";
    document.body.classList.toggle("playing", !find);
    this.#draw();
  }

  #draw() {
    const { scene } = this.stage;
    if (!scene) return;
    const pose = this.#held ? this.#held(scene) : scene.loop[Math.floor(this.#share * scene.loop.length)];
    for (const view of [this.stage, ...this.#graphs]) view.showPose(pose);
    control("#scrub").valueAsNumber = this.#fromTheStart(pose);
    $("#input").textContent = scene.input_texts[pose];
  }
}

/** @type {(values: number[], wanted: number) => number} */
function nearest(values, wanted) {
  const distances = values.map((it) => Math.abs(it - wanted));
  return distances.indexOf(Math.min(...distances));
}
