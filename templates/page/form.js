// The groups of fields. The server lists them, so nothing here knows a type of mechanism.

import { $, html } from "./dom.js";
import { Field } from "./field.js";

/** @import { Changes, FieldData, Group, Item, Reach, RegionForm } from "./types.js" */
/** @typedef {{change: (changes: Changes) => void, place: (region: RegionForm, role: string) => void, show: (key: string) => void}} Actions */

export class Form {
  /** @type {RegionForm[]} */ regions = [];
  /** @type {Map<string, Field>} */ #fields = new Map();
  #layout = "";
  #tools = html("div", {}, /** @type {HTMLTemplateElement} */ ($("#space-tools")).content);

  /** @param {HTMLElement} root @param {Actions} actions */
  constructor(root, actions) {
    this.root = root;
    this.actions = actions;
  }

  /** @param {Group[]} groups @param {boolean} fresh Whether the spec is another. */
  show(groups, fresh) {
    const layout = JSON.stringify(groups, (name, value) => (["value", "chosen", "table"].includes(name) ? undefined : value));
    if (fresh || layout !== this.#layout) this.#build(groups, fresh);
    this.#layout = layout;
    this.regions = groups.flatMap((group) => group.regions ?? []);
    const all = [...groups, ...this.regions, ...groups.flatMap((group) => group.items ?? [])];
    for (const data of all.flatMap((it) => it.fields)) this.#fields.get(data.key).set(data);
  }

  /** What the design makes of each number, whether or not it was asked for. @param {Record<string, number>} values */
  showValues(values) {
    for (const [key, value] of Object.entries(values)) this.#fields.get(key)?.suggest(value);
  }

  forgetValues() {
    for (const field of this.#fields.values()) field.forget();
  }

  /** @param {string} key @param {Reach} reach */
  showReach(key, reach) {
    this.#fields.get(key)?.limit(reach);
  }

  /** @param {string} key @param {string} message @returns {boolean} Whether there is a field to show it beside. */
  showProblem(key, message) {
    for (const [own, field] of this.#fields) field.complain(own === key ? message : "");
    return this.#fields.has(key);
  }

  /** @param {Group[]} groups @param {boolean} fresh */
  #build(groups, fresh) {
    const opened = new Map([...this.root.querySelectorAll("details")].map((it) => [it.dataset.key, it.open]));
    const [old, focused, { change, place, show }] = [this.#fields, document.activeElement.id, this.actions];
    this.#fields = new Map();
    /** @type {(data: FieldData) => HTMLElement} */
    const row = (data) => {
      const known = !fresh && old.get(data.key);
      const same = known && /** @type {const} */ (["unit", "kind", "help", "choices"]).every((it) => String(known.data[it]) === String(data[it]));
      this.#fields.set(data.key, same ? known : new Field(data, (value) => change({ [data.key]: value })));
      return this.#fields.get(data.key).element;
    };
    /** @type {(key: string, fields: FieldData[], fold: string, unfolds: boolean) => unknown[]} */
    const rows = (key, fields, fold, unfolds) => {
      const rare = fields.filter((it) => it.rare);
      const open = opened.get(`${key} more`) || (unfolds && rare.some((it) => it.value));
      return [fields.filter((it) => !it.rare).map(row), rare.length > 0 && html("details", { open, "data-key": `${key} more` }, html("summary", {}, fold), rare.map(row))];
    };
    /** @type {(item: Item, remove: () => void, ...more: unknown[]) => HTMLElement} */
    const card = ({ key, name, fields }, remove, ...more) => html("div", { class: "region" },
      html("div", {}, html("b", {}, name), more, html("button", { "aria-label": `Remove ${name}`, onclick: remove }, "×")), rows(key, fields, "More", true));
    /** @type {(region: RegionForm, index: number) => HTMLElement} */
    const region = (it, index) => {
      const role = html("select", { "aria-label": `Role of ${it.name}` },
        html("option", { value: "inside", selected: it.inside, disabled: it.solid }, "stay inside"),
        html("option", { value: "keep_out", selected: !it.inside }, "keep out"));
      role.onchange = () => place(this.regions[index], role.value);
      const word = it.solid ? "Section" : "Pick";
      return card(it, () => place(this.regions[index], null), it.file && html("button", { "aria-label": `${word} of ${it.name}`, onclick: () => show(it.key) }, word), role);
    };
    this.root.replaceChildren(...groups.map(({ title, open, fields, regions, items }) =>
      html("details", { open: opened.get(title) ?? open, "data-key": title }, html("summary", {}, title), rows(title, fields, "As text", false),
        regions && [this.#tools, regions.map(region)], items?.map((it) => card(it, () => change({ [it.key]: null }))))));
    document.getElementById(focused)?.focus();
  }
}
