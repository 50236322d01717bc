// The fields. The server lists them, so nothing here knows a type of mechanism.

import { $, html, rounded } from "./dom.js";

export class Form {
  #fields = new Map();
  #layout = "";

  constructor(root, change, moveRegion) {
    Object.assign(this, { root, change, moveRegion });
  }

  show(groups, fresh) {
    const layout = JSON.stringify(groups, (name, value) => (["value", "table"].includes(name) ? undefined : value));
    if (fresh || layout !== this.#layout) this.#build(groups, fresh);
    this.#layout = layout;
    this.regions = groups.flatMap((group) => group.regions ?? []);
    for (const { key, value } of [...groups, ...this.regions].flatMap((group) => group.fields)) this.#fields.get(key).set(value);
  }

  // What the design makes of each number, whether or not it was asked for.
  showValues(values) {
    for (const [key, value] of Object.entries(values)) this.#fields.get(key)?.suggest(value);
  }

  showReach(key, reach) {
    this.#fields.get(key)?.limit(reach);
  }

  // Returns whether there is a field to show it beside.
  showProblem(key, message) {
    for (const [own, field] of this.#fields) field.complain(own === key ? message : "");
    return this.#fields.has(key);
  }

  #build(groups, fresh) {
    const opened = [...this.root.querySelectorAll(":scope > details")].map((it) => it.open);
    const unfolded = [...this.root.querySelectorAll(".region details[open]")].map((it) => it.dataset.key);
    const [old, focused] = [this.#fields, document.activeElement.id];
    this.#fields = new Map();
    const rows = (fields) =>
      fields.map((data) => {
        const known = !fresh && old.get(data.key);
        const same = known && known.data.unit === data.unit && known.data.kind === data.kind && known.data.help === data.help;
        this.#fields.set(data.key, same ? known : new Field(data, (value) => this.change({ [data.key]: value })));
        return this.#fields.get(data.key).element;
      });
    const region = (it, index) => {
      const move = (role) => this.moveRegion(this.regions[index], role);
      const role = html("select", { "aria-label": `Role of ${it.name}`, onchange: () => move(role.value) },
        html("option", { value: "inside", selected: it.inside, disabled: it.solid }, "stay inside"),
        html("option", { value: "keep_out", selected: !it.inside }, "keep out"));
      const remove = html("button", { "aria-label": `Remove ${it.name}`, onclick: () => move(null) }, "×");
      const [usual, rare] = [false, true].map((wanted) => it.fields.filter((field) => field.rare === wanted));
      const open = unfolded.includes(it.key) || rare.some((field) => field.value);
      return html("div", { class: "region" }, html("div", {}, html("b", {}, it.name), role, remove), rows(usual),
        rare.length > 0 && html("details", { open, "data-key": it.key }, html("summary", {}, "More"), rows(rare)));
    };
    this.root.replaceChildren(...groups.map((group, index) =>
      html("details", { open: opened[index] ?? group.open }, html("summary", {}, group.title), rows(group.fields),
        group.regions && [$("#space-tools").content.cloneNode(true), group.regions.map(region)])));
    document.getElementById(focused)?.focus();
  }
}

class Field {
  constructor(data, change) {
    this.data = data;
    this.input = this.#control(data, change);
    this.problem = html("p", { class: "problem", role: "alert" });
    if (!data.required && data.kind === "number" && data.key.startsWith("mechanism.")) {
      const title = `Leave ${data.label} to cadlink`;
      this.release = html("button", { title, "aria-label": title, onclick: () => change(null) }, "×");
    }
    this.element = html("div", { class: `field ${data.kind}`, title: data.help || null },
      html("label", { for: data.key }, data.label, this.release), this.input, html("span", { class: "unit" }, data.unit ?? ""));
    if (data.kind === "number" && data.key.startsWith("mechanism.")) {
      const oninput = () => {
        this.input.value = rounded(this.slider.valueAsNumber, 9);
        change(Number(this.input.value));
      };
      this.slider = html("input", { type: "range", "aria-label": `${data.label} slider`, disabled: true, oninput });
      this.range = html("small", { title: "What can be reached while the other requirements stay" });
      this.element.append(html("div", { class: "slider", hidden: true }, this.slider, this.range));
    }
    this.element.append(this.problem);
  }

  #control({ key: id, kind, choices, required, label, form, default: usual }, change) {
    const words = (choice) => choice.replaceAll("_", " ");
    if (kind === "flag") return html("input", { id, type: "checkbox", onchange: ({ target }) => change(target.checked) });
    if (kind === "choice") {
      return html("select", { id, onchange: ({ target }) => change(target.value) },
        !required && html("option", { value: "" }, usual ? `(${words(usual)})` : "(default)"), choices.map((value) => html("option", { value }, words(value))));
    }
    if (kind === "list" && choices.length) {
      const onchange = () => change([...this.input.querySelectorAll(":checked")].map((it) => it.value));
      return html("div", { id, class: "options", role: "group", "aria-label": label, onchange },
        choices.map((value) => html("label", {}, html("input", { type: "checkbox", value }), words(value))));
    }
    const send = () => {
      const text = this.input.value.trim();
      this.input.classList.remove("typing");
      // A table may be typed without its braces, and a list without its brackets and quotes.
      if (kind === "table" && text && !text.startsWith("{")) return change(`{ ${text.replace(/,?\s*\n/g, ", ")} }`);
      const bare = kind === "list" && text && !text.startsWith("[");
      change(bare ? text.split(",").map((it) => (/^\s*-?\d+(\.\d+)?\s*$/.test(it) ? Number(it) : it.trim())) : text.replaceAll("\n", " "));
    };
    const placeholder = kind === "table" ? "name = value, …" : usual ?? form;
    const [oninput, onblur] = ["add", "remove"].map((mark) => () => this.input.classList[mark]("typing"));
    const shared = { id, spellcheck: "false", placeholder, onchange: send, oninput, onblur };
    const onkeydown = (event) => {
      if (event.key !== "Enter" || event.shiftKey) return;
      event.preventDefault();
      send();
    };
    const long = kind === "table" || (kind === "list" && (/box|circle|polygon/.test(label) || (label !== "origin" && this.data.value.length > 18)));
    return long ? html("textarea", { ...shared, rows: 1, onkeydown }) : html("input", { type: "text", autocomplete: "off", ...shared });
  }

  set(value) {
    if (this.data.kind === "flag") this.input.checked = value === "true";
    else if (this.input.matches(".options")) for (const box of this.input.querySelectorAll("input")) box.checked = value.includes(box.value);
    else if (!this.input.matches(".typing")) this.input.value = value;
    this.element.classList.toggle("free", !value);
    if (this.release) this.release.hidden = !value;
  }

  suggest(value) {
    this.value = value;
    this.input.placeholder = rounded(value, 6);
    if (!this.slider) return;
    this.slider.parentElement.hidden = false;
    if (!this.slider.matches(":active")) this.slider.value = value;
  }

  limit(reach) {
    const { slider, value } = this;
    slider.disabled = !reach;
    if (!reach) return void (this.range.textContent = "");
    const { low, high, window, step } = reach;
    // The scale stays while it serves, so that the thumb does not jump under the hand.
    const [from, to] = this.window ?? [Infinity, 0];
    const serves = from <= (low ?? 0) && (high ?? value * 1.05) <= to && to - from < 5 * (window[1] - window[0]);
    if (!serves && !slider.matches(":active")) {
      this.window = window;
      Object.assign(slider, { min: rounded(window[0], 9), max: rounded(window[1], 9), step: rounded(step), value });
    }
    const share = (at) => `${(100 * (at - slider.min)) / (slider.max - slider.min)}%`;
    slider.style.setProperty("--low", share(low ?? slider.min));
    slider.style.setProperty("--high", share(high ?? slider.max));
    const [least, most] = [low, high].map((it) => (it === null ? null : rounded(it)));
    this.range.textContent = least === null ? (most === null ? "" : `up to ${most}`) : most === null ? `from ${least}` : `${least} to ${most}`;
  }

  complain(message) {
    if (this.problem.textContent !== message) this.problem.textContent = message;
    this.input.setAttribute("aria-invalid", Boolean(message));
    if (!message) return;
    this.element.closest("details").open = true;
    this.problem.scrollIntoView({ block: "nearest" });
  }
}
