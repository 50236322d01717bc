// Which pose is shown: by the clock, the scrubber, a position's button, or a graph.

import { $ } from "./dom.js";
import { drawPlot } from "./plot.js";

const LOOP_SECONDS = 4;

export class Player {
  #share = 0;
  // While paused: how the pose is found in each new scene.
  #held = null;
  #graphs = [];

  constructor(stage) {
    this.stage = stage;
    $("#play").onclick = () => this.toggle();
    $("#scrub").oninput = ({ target }) => this.#holdAt(target.valueAsNumber);
    $("#worst").onclick = () => this.#hold((scene) => scene.verdict?.pose ?? 0);
    for (const button of document.querySelectorAll("[data-station]")) button.onclick = () => this.jump(button.dataset.station);
    new ResizeObserver(() => this.scene && this.show(this.scene)).observe($("#graphs"));
    if (matchMedia("(prefers-reduced-motion)").matches) this.jump(0);
    let last = 0;
    const tick = (now) => {
      if (!this.#held && this.scene) {
        this.#share = (this.#share + Math.min(0.1, (now - last) / 1000) / LOOP_SECONDS) % 1;
        this.#draw();
      }
      last = now;
      requestAnimationFrame(tick);
    };
    requestAnimationFrame(tick);
  }

  show(scene) {
    this.scene = scene;
    const root = $("#graphs");
    this.#graphs = scene.graphs.map((plot) => drawPlot(plot, (root.clientWidth - 12) / 4, root.clientHeight - 36, true));
    root.replaceChildren(...this.#graphs.map((it) => it.element));
    for (const { element, inputAt } of this.#graphs) {
      element.onpointerdown = element.onpointermove = (event) => {
        if (event.type === "pointerdown") element.setPointerCapture(event.pointerId);
        if (!element.hasPointerCapture(event.pointerId)) return;
        const at = inputAt(event);
        this.#holdAt(nearest(scene.inputs, at));
      };
    }
    $("#scrub").max = scene.inputs.length - 1;
    $("#worst").disabled = !scene.verdict;
    this.#draw();
  }

  jump(station) {
    this.#hold((scene) => scene.stations[station]);
  }

  toggle() {
    if (!this.scene) return;
    if (!this.#held) return this.#holdAt(this.pose);
    const { loop } = this.scene;
    // After a pause it goes on the way that it went.
    if (loop[Math.floor(this.#share * loop.length)] !== this.pose) this.#share = nearest(loop, this.pose) / loop.length;
    this.#hold(null);
  }

  #holdAt(pose) {
    const share = pose / (this.scene.inputs.length - 1);
    this.#hold((scene) => Math.round(share * (scene.inputs.length - 1)));
  }

  #hold(find) {
    this.#held = find;
    $("#play").textContent = find ? "Play" : "Pause";
    if (this.scene) this.#draw();
  }

  #draw() {
    const { scene } = this;
    this.pose = this.#held ? this.#held(scene) : scene.loop[Math.floor(this.#share * scene.loop.length)];
    for (const view of [this.stage, ...this.#graphs]) view.showPose(this.pose);
    $("#scrub").value = this.pose;
    $("#input").textContent = scene.input_texts[this.pose];
  }
}

function nearest(values, wanted) {
  const distances = values.map((it) => Math.abs(it - wanted));
  return distances.indexOf(Math.min(...distances));
}
