// Making elements. Text is only ever set as text, never parsed as HTML.

/** @typedef {Record<string, any>} Attributes Those that start with "on" are handlers. */

/** @type {(selector: string) => HTMLElement} */
export const $ = (selector) => document.querySelector(selector);

/** @type {(selector: string) => HTMLInputElement} Or another element that has a value. */
export const control = (selector) => document.querySelector(selector);

/** @type {<E extends Element>(element: E, attributes: Attributes, children: any[]) => E} */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) Reflect.set(element, name, value);
    else if (value != null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

/** @type {<K extends keyof HTMLElementTagNameMap>(tag: K, attributes?: Attributes, ...children: any[]) => HTMLElementTagNameMap[K]} */
export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

/** @type {<K extends keyof SVGElementTagNameMap>(tag: K, attributes?: Attributes, ...children: any[]) => SVGElementTagNameMap[K]} */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @type {(classes: string, d: string, more?: Attributes) => SVGPathElement} */
export const path = (classes, d, more) => svg("path", { class: classes, d, ...more });

/** @type {(points: number[][]) => string} */
export const line = (points) => (points.length ? `M${points.join(" ")}` : "");

/** @type {(event: Event) => HTMLElement} */
export const targetOf = (event) => /** @type {HTMLElement} */ (event.target);

/** @type {(value: number, digits?: number) => number} */
export const rounded = (value, digits = 5) => Number(value.toPrecision(digits));

/** @type {(most: number) => number} The greatest of 1, 2 and 5 times a power of ten that is at most `most`. */
export const roundStep = (most) => Math.max(...[1, 2, 5].map((step) => step * 10 ** Math.floor(Math.log10(most / step))));

/** @type {(value: number, step: number) => number} */
export const onStep = (value, step) => rounded(Math.round(value / step) * step, 12);

/** @type {(one: number[], other: number[]) => number} */
export const distance = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

/** @type {(milliseconds: number) => Promise<void>} */
export const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
