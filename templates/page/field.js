// One key of the spec: its control, its slider, and its message.

import { html, rounded } from "./dom.js";

/** @import { FieldData, Reach } from "./types.js" */

/** @type {(choice: string | number) => string} */
const words = (choice) => String(choice).replaceAll("_", " ");

export class Field {
  /** @type {HTMLInputElement} */ #slider = null;
  /** @type {number[]} The slider's scale. */ #window = [Infinity, 0];
  #range = html("small", { title: "What can be reached while the other requirements stay" });
  #problem = html("p", { class: "problem", role: "alert" });
  #value = 0;

  /** @param {FieldData} data @param {(value: unknown) => void} change */
  constructor(data, change) {
    this.data = data;
    this.input = /** @type {HTMLInputElement} */ (this.#control(data, change));
    const requirement = data.kind === "number" && data.key.startsWith("mechanism.");
    const title = `Leave ${data.label} to cadlink`;
    this.release = requirement && !data.required ? html("button", { title, "aria-label": title, onclick: () => change(null) }, "×") : null;
    this.element = html("div", { class: `field ${data.kind}`, title: data.help || null },
      html("label", { for: data.key }, data.label, this.release), this.input, html("span", { class: "unit" }, data.unit ?? ""));
    if (requirement) {
      const oninput = () => {
        this.input.value = String(rounded(this.#slider.valueAsNumber, 9));
        change(Number(this.input.value));
      };
      this.#slider = html("input", { type: "range", "aria-label": `${data.label} slider`, disabled: true, oninput });
      this.element.append(html("div", { class: "slider", hidden: true }, this.#slider, this.#range));
    }
    this.element.append(this.#problem);
  }

  /** @param {FieldData} data @param {(value: unknown) => void} change @returns {HTMLElement} */
  #control({ key: id, kind, choices, required, label, form, value: written, default: usual }, change) {
    if (kind === "flag") return html("input", { id, type: "checkbox", onchange: () => change(this.input.checked) });
    if (kind === "choice") {
      return html("select", { id, onchange: () => change(this.input.value) },
        !required && html("option", { value: "" }, `(${words(usual ?? "default")})`), choices.map((value) => html("option", { value }, words(value))));
    }
    if (kind === "list" && choices.length) {
      const onchange = () => {
        const ticked = [...this.input.querySelectorAll("input")].filter((it) => it.checked).map((it) => it.value);
        change(usual === "all" && ticked.length === choices.length ? null : ticked);
      };
      return html("div", { id, class: "options", role: "group", "aria-label": label, onchange },
        choices.map((value) => html("label", {}, html("input", { type: "checkbox", value }), usual === "all" ? value : words(value))));
    }
    const send = () => {
      const text = this.input.value.trim();
      if (!this.input.matches(".typing") && text === this.data.value) return;
      this.input.classList.remove("typing");
      // A table may be typed without its braces, and a list without its brackets and quotes.
      if (kind === "table" && text && !text.startsWith("{")) return change(`{ ${text.replace(/,?\s*\n/g, ", ")} }`);
      const bare = kind === "list" && text && !text.startsWith("[");
      change(bare ? text.split(",").map((it) => (/^\s*-?\d+(\.\d+)?\s*$/.test(it) ? Number(it) : it.trim())) : text.replaceAll("\n", " "));
    };
    const placeholder = kind === "table" ? "name = value, …" : usual ?? form;
    const [oninput, onblur] = [true, false].map((typing) => () => {
      this.input.classList.toggle("typing", typing);
    });
    const shared = { id, spellcheck: "false", placeholder, onchange: send, oninput, onblur };
    /** @type {(event: KeyboardEvent) => void} */
    const onkeydown = (event) => {
      if (event.key !== "Enter" || event.shiftKey) return;
      event.preventDefault();
      send();
    };
    const long = kind === "table" || (kind === "list" && (/box|circle|polygon|points|poses/.test(label) || (label !== "origin" && written.length > 18)));
    return long ? html("textarea", { ...shared, rows: 1, onkeydown }) : html("input", { type: "text", autocomplete: "off", ...shared });
  }

  /** @param {FieldData} data */
  set(data) {
    const { value, chosen, default: usual } = (this.data = data);
    if (data.kind === "flag") this.input.checked = value ? value === "true" : usual === "true";
    else if (this.input.matches(".options")) {
      const ticked = chosen.map((it) => it.toLowerCase());
      for (const box of this.input.querySelectorAll("input")) box.checked = value ? ticked.includes(box.value.toLowerCase()) : usual === "all";
    } else if (!this.input.matches(".typing")) this.input.value = value;
    this.element.classList.toggle("free", !value);
    if (this.release) this.release.hidden = !value;
  }

  /** @param {number} value */
  suggest(value) {
    this.#value = value;
    this.input.placeholder = String(rounded(value, 6));
    if (!this.#slider) return;
    this.#slider.parentElement.hidden = false;
    if (!this.#slider.matches(":active")) this.#slider.valueAsNumber = value;
  }

  forget() {
    if (this.data.kind === "number") this.input.placeholder = String(this.data.default ?? "");
  }

  /** @param {Reach} reach */
  limit(reach) {
    const [slider, value] = [this.#slider, this.#value];
    slider.disabled = !reach;
    this.#range.textContent = "";
    if (!reach) return;
    const { low, high, window, step } = reach;
    // The scale stays while it serves, so that the thumb does not jump under the hand.
    const [from, to] = this.#window;
    const serves = from <= (low ?? 0) && (high ?? value * 1.05) <= to && to - from < 5 * (window[1] - window[0]);
    if (!serves && !slider.matches(":active")) {
      this.#window = window;
      Object.assign(slider, { min: rounded(window[0], 9), max: rounded(window[1], 9), step: rounded(step), value });
    }
    /** @type {(at: number) => string} */
    const share = (at) => `${(100 * (at - +slider.min)) / (+slider.max - +slider.min)}%`;
    slider.style.setProperty("--low", share(low ?? +slider.min));
    slider.style.setProperty("--high", share(high ?? +slider.max));
    const [least, most] = [low, high].map((it) => (it === null ? null : rounded(it)));
    this.#range.textContent = least === null ? (most === null ? "" : `up to ${most}`) : most === null ? `from ${least}` : `${least} to ${most}`;
  }

  /** @param {string} message */
  complain(message) {
    if (this.#problem.textContent !== message) this.#problem.textContent = message;
    this.input.setAttribute("aria-invalid", String(Boolean(message)));
    if (!message) return;
    this.element.closest("details").open = true;
    this.#problem.scrollIntoView({ block: "nearest" });
  }
}
