// What the page says of its own state: the verdict, messages, and work under way.

import { $, html } from "./dom.js";

/** @import { Session } from "./session.js" */

export class Status {
  /** @type {{error: string, key: string}} What is wrong with the spec, and the key that was changed last before it. */ problem = null;

  /** @param {Session} session */
  constructor(session) {
    this.session = session;
  }

  /** @param {string} text @param {string} [word] A verdict, or "pending". */
  verdict(text, word) {
    const bar = $("#verdict");
    if (bar.textContent !== text) bar.textContent = bar.title = text;
    if (word) bar.dataset.word = word;
    else delete bar.dataset.word;
  }

  /** @param {string} message None closes it. */
  notice(message) {
    $("#notice").hidden = !message;
    $("#notice span").textContent = message ?? "";
  }

  /** Once the change that is on its way has been shown. @param {string} message */
  async tell(message) {
    await this.session.settled();
    if (!this.problem && $("#notice").hidden) this.notice(message);
  }

  /** @param {string} words @param {() => unknown} work It starts when no change is on its way. */
  async busy(words, work) {
    const mark = html("span", {}, `${words} `);
    $("#busy").append(mark);
    try {
      await this.session.settled();
      await work();
    } catch (error) {
      this.notice(/** @type {Error} */ (error).message);
    } finally {
      mark.remove();
    }
  }
}
