// Files that are dropped on the page, and the regions that they become.

import { $, control, onStep, rounded } from "./dom.js";
import { Picker } from "./picker.js";
import { ask } from "./server.js";

/** @import { Form } from "./form.js" */
/** @import { Options, Session } from "./session.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Status } from "./status.js" */
/** @import { Changes } from "./types.js" */
/** @typedef {{table: Changes, key?: string, inside?: boolean}} Placed A region without a key is new. */

/** @type {(regions: Placed[]) => Changes} */
export function regionKeys(regions) {
  const keepOut = regions.filter((it) => !it.inside).map((it) => it.table);
  return { "space.keep_out": keepOut.length ? keepOut : null, "space.inside": regions.findLast((it) => it.inside)?.table ?? null };
}

export class Housings {
  /** @param {Session} session @param {Form} form @param {Stage} stage @param {Status} status @param {number} megabytes The largest upload. */
  constructor(session, form, stage, status, megabytes) {
    this.session = session;
    this.form = form;
    this.stage = stage;
    this.status = status;
    this.megabytes = megabytes;
    this.picker = new Picker(session, (key) => this.enter(key));
    document.ondragover = document.ondragleave = document.ondrop = async (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.classList.toggle("dropping", event.type === "dragover");
      // A spec comes before the files that it names.
      const files = [...event.dataTransfer.files].sort((one, other) => +/\.toml$/i.test(other.name) - +/\.toml$/i.test(one.name));
      if (event.type === "drop") for (const file of files) await status.busy("Reading…", () => this.#take(file));
    };
  }

  /** Gives a region another role, or with null takes it away. @param {Placed} region @param {string} role @param {Options} [options] */
  place({ key, table }, role, options) {
    const others = this.form.regions.filter((it) => it.key !== key);
    this.picker.close();
    this.session.change(regionKeys(role ? [...others, { table, inside: role === "inside" }] : others), { gesture: null, ...options });
    const replaced = role === "inside" && others.find((it) => it.inside);
    if (replaced) this.status.tell(`There is one region to stay inside, so '${replaced.name}' is replaced. Undo brings it back.`);
  }

  /** @param {string} role inside, keep_out, or box for one about the mechanism. */
  add(role) {
    if (role === "box") {
      const { bounds } = this.stage.scene ?? {};
      if (!bounds) return this.status.notice("There is no mechanism to put a box round yet. Draw one as a housing.");
      const step = 10 ** Math.floor(Math.log10((bounds[2] - bounds[0]) / 10));
      return this.place({ table: { box: bounds.map((it, index) => onStep(it + (index < 2 ? -2 : 2) * step, step)) } }, "inside");
    }
    const chooser = control("#file");
    chooser.value = "";
    chooser.onchange = () => this.status.busy("Reading…", () => this.#take(chooser.files[0], role));
    $("#file").click();
  }

  /** @param {File} file @param {string} [role] */
  async #take(file, role) {
    const { session, form } = this;
    if (file.size > this.megabytes * 2 ** 20) throw new Error(`${file.name} is larger than the page's limit of ${this.megabytes} MB`);
    const { token, spec } = await ask(`upload?name=${encodeURIComponent(file.name)}`, file);
    await session.settled();
    const { draft } = session;
    if (token === undefined) return session.open({ ...draft, spec, name: file.name.slice(0, -5) });
    // A file that the spec already names takes the place of that one.
    const named = [...draft.spec.matchAll(/^[^#\n]*?\b(?:dxf|svg|step|outline|table|title_block|curve|points)\s*=\s*["']([^"']+)["']/gim)]
      .map((it) => it[1].replace(/\\+/g, "/")).filter((it) => it.split("/").at(-1) === file.name);
    const files = Object.fromEntries([file.name, ...named].map((name) => [name, token]));
    if (named.length && !role) return session.open({ ...draft, files: { ...draft.files, ...files } }, { fresh: false });
    const format = /\.(step|stp|p21)$/i.test(file.name) ? "step" : /\.svg$/i.test(file.name) ? "svg" : "dxf";
    // A solid is the housing's material.
    const inside = role !== "keep_out" && format !== "step";
    const taken = form.regions.some((it) => it.name.startsWith(file.name) && !(it.inside && inside));
    const name = file.name + (taken ? ` ${form.regions.length + 1}` : "");
    const key = inside ? "space.inside" : `space.keep_out.${form.regions.filter((it) => !it.inside).length + 1}`;
    this.place({ table: { name, [format]: file.name } }, inside ? "inside" : "keep_out", { files });
    await session.settled();
    // A file that cannot be shown has its message already.
    const choosing = await this.picker.open(key, true).catch(() => false);
    if (role !== "keep_out" && (!choosing || format === "step")) await this.enter(key);
  }

  /** Moves the mechanism into a housing, which is seldom drawn about the origin. @param {string} key */
  async enter(key) {
    const { session, stage } = this;
    await session.settled();
    const name = this.form.regions.find((it) => it.key === key)?.name;
    const { room } = stage.scene?.regions?.find((it) => (key === "space.inside" ? it.housing : it.name === name)) ?? {};
    if (this.status.problem || !room) return;
    const [{ bounds, placement }, low, high] = [stage.scene, room.slice(0, 2), room.slice(2)];
    if ([0, 1].every((axis) => bounds[axis] < high[axis] && low[axis] < bounds[axis + 2])) return;
    const origin = placement.origin.map((it, axis) => rounded(it + (low[axis] + high[axis] - bounds[axis] - bounds[axis + 2]) / 2, 6));
    session.change({ "placement.origin": origin }, { gesture: null, joins: true });
    await session.settled();
    stage.view.showAll();
  }
}
