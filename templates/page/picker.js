// All of a housing's file, over the mechanism's picture: click a face of a drawing, or choose a model's section.

import { $, control, onStep, path, rounded, roundStep } from "./dom.js";
import { ask } from "./server.js";
import { View } from "./view.js";

/** @import { Session } from "./session.js" */
/** @import { FileView, Point } from "./types.js" */

export class Picker {
  /** The region's key in the spec, while it is open. */ key = "";
  /** @type {FileView} */ #file = null;
  #loading = false;

  /** @param {Session} session @param {(key: string) => void} onPicked */
  constructor(session, onPicked) {
    this.session = session;
    this.onPicked = onPicked;
    this.view = new View($("#sheet"), () => this.#file?.corners ?? [], () => {});
    $("#sheet").onpointerdown = (down) => this.view.pan(down, (event) => this.#file.depths || this.#pick(this.view.pointer(event), event.shiftKey));
    $("#depth").oninput = () => session.change({ [`${this.key}.at`]: control("#depth").valueAsNumber });
    $("#plane").onchange = () => session.change({ [`${this.key}.plane`]: control("#plane").value });
    $("#picked").onclick = () => this.#done();
  }

  /** @param {string} key @param {boolean} [ifUnclear] Not for a drawing of one face. @returns {Promise<boolean>} Whether it opened. */
  async open(key, ifUnclear) {
    /** @type {FileView} */
    const file = await ask("file", { ...this.session.draft, about: key });
    if (ifUnclear && !file.fault && !file.depths && file.faces.length < 2) return false;
    [this.key, this.#file, $("#picker").hidden] = [key, null, false];
    this.#draw(file);
    return true;
  }

  close() {
    [this.key, $("#picker").hidden] = ["", true];
  }

  #done() {
    const { key } = this;
    this.close();
    this.onPicked(key);
  }

  /** Shows the file as the spec now reads it. One request is under way at a time. */
  async refresh() {
    if (this.#loading) return;
    this.#loading = true;
    try {
      for (let draft; this.key && draft !== this.session.draft; ) {
        draft = this.session.draft;
        const file = await ask("file", { ...draft, about: this.key });
        if (this.key) this.#draw(file);
      }
    } catch (error) {
      $("#picker-problem").textContent = /** @type {Error} */ (error).message;
    } finally {
      this.#loading = false;
    }
  }

  /** @param {Point} at @param {boolean} adds A click beside every face changes nothing. */
  async #pick(at, adds) {
    const { key, session } = this;
    const pick = [...(adds ? this.#file.picks : []), at.map((it) => onStep(it, roundStep(0.2 / this.view.scale)))];
    const changes = { [`${key}.pick`]: pick.length > 1 ? pick : pick[0] };
    const { fault } = await ask("file", { ...session.draft, changes: Object.entries(changes), about: key }).catch((error) => ({ fault: error.message }));
    $("#picker-problem").textContent = fault;
    if (fault) return;
    session.change(changes, { gesture: null });
    if (!adds) this.#done();
  }

  /** @param {FileView} file */
  #draw(file) {
    const [{ depths }, same] = [file, String(file.corners) === String(this.#file?.corners)];
    this.#file = file;
    this.view.world.replaceChildren(...file.faces.map((it) => path("face", it)),
      path(depths ? "solid" : "chosen", file.picks.length || depths ? file.area : ""), path(depths ? "silhouette" : "drawn", file.lines));
    if (!same) this.view.showAll();
    $("#picker-problem").textContent = file.picks.length ? file.fault : "";
    $("#picker-hint").textContent = depths ? "The section at the base plate's front face" : "Click the face that you mean. Shift adds another.";
    $("#section").hidden = !depths;
    if (!depths) return;
    const step = roundStep((depths.span[1] - depths.span[0]) / 150 || 1);
    const [min, max] = depths.span.map((it) => onStep(it, step));
    if (!$("#depth").matches(":active")) Object.assign($("#depth"), { min, max, step, value: depths.at });
    control("#plane").value = depths.plane;
    $("#depth-text").textContent = String(rounded(depths.at));
  }
}
