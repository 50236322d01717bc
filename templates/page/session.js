// The spec that is being edited, with its history.
// Changes go to the server one at a time, and bring back poses. When they rest, the proof follows.

import { pause } from "./dom.js";
import { ask, search } from "./server.js";

/** @import { Changes, Draft, Edit, Reply } from "./types.js" */
/**
 * @typedef {object} Options
 * @property {unknown} [gesture] The steps of one gesture each start from the spec before it, and are undone as one.
 * @property {boolean} [joins] It is undone with the change before it.
 * @property {Draft["files"]} [files] Files that it adds.
 * @typedef {Options & {steps?: ([string, any] | Edit)[], draft?: Draft, fresh?: boolean, back?: boolean}} Job
 * @typedef {{key?: string, fresh: boolean, latest: boolean, proved: boolean}} Occasion `fresh`: another spec. `latest`: no change waits.
 */

// In ms: changes to one field within this are one gesture, and a gesture rests this long before its proof.
const [GESTURE_PAUSE, REST] = [700, 70];

export class Session {
  /** @type {Draft} */ draft = null;
  /** @type {Draft} The last draft that had a design. */ shown = null;
  /** @type {Draft[]} */ past = [];
  /** @type {Draft[]} */ future = [];
  // Counts the changes: a slower reply is dropped if this has moved on.
  version = 0;
  /** @type {Job[]} */ #queue = [];
  /** @type {{gesture: unknown, draft: Draft, recorded: boolean}} */ #start = null;
  /** @type {Promise<void>} */ #posing = null;
  /** @type {Promise<void>} */ #proving = null;
  #ticket = "";
  #typing = { keys: "", time: 0 };
  #fresh = false;

  /** @param {(reply: Reply, occasion: Occasion) => void} onReply @param {() => void} onChange */
  constructor(onReply, onChange) {
    this.onReply = onReply;
    this.onChange = onChange;
  }

  /** @param {Draft} draft @param {{fresh?: boolean, changes?: Changes}} options */
  open(draft, { fresh = true, changes = {} } = {}) {
    this.#push({ draft, fresh, steps: Object.entries(changes) });
  }

  /** @param {Changes} changes @param {Options} options */
  change(changes, options = {}) {
    const [keys, time] = [Object.keys(changes).join(), performance.now()];
    const goesOn = keys === this.#typing.keys && time - this.#typing.time < GESTURE_PAUSE;
    this.#typing = Object.assign(goesOn ? this.#typing : { keys, time }, { time });
    this.#push({ gesture: this.#typing, ...options, steps: Object.entries(changes) });
  }

  /** @param {Edit} edit @param {Options} options */
  edit(edit, options = {}) {
    this.#push({ ...options, steps: [edit] });
  }

  undo() {
    this.#push({ back: true });
  }

  redo() {
    this.#push({ back: false });
  }

  /** Until every change is shown, with its proof. */
  async settled() {
    while (this.#posing ?? this.#proving) await (this.#posing ?? this.#proving);
  }

  /** @param {Job} job */
  #push(job) {
    if (job.gesture && job.gesture === this.#queue.at(-1)?.gesture) this.#queue.pop();
    this.#queue.push(job);
    this.version++;
    this.onChange();
    this.#posing ??= this.#pose();
  }

  /** @param {Job} job @returns {Draft} What its steps apply to. */
  #base({ back, gesture, draft, files }) {
    if (back !== undefined) {
      const [from, to] = back ? [this.past, this.future] : [this.future, this.past];
      this.#start = null;
      if (from.length) to.push(this.draft);
      return from.pop() ?? this.draft;
    }
    if (!gesture || gesture !== this.#start?.gesture) this.#start = { gesture, draft: this.draft, recorded: false };
    return draft ?? { ...this.#start.draft, files: { ...this.#start.draft.files, ...files } };
  }

  /** A gesture that ends where it began leaves no step to undo. @param {{draft: Draft, recorded: boolean}} start */
  #record(start) {
    const differs = JSON.stringify(this.draft) !== JSON.stringify(start.draft);
    if (differs && !start.recorded) [this.past, this.future] = [[...this.past, start.draft], []];
    if (!differs && start.recorded) this.past.pop();
    start.recorded = differs;
  }

  async #pose() {
    let [key, rests] = ["", false];
    try {
      for (let job; (job = this.#queue.shift()); ) {
        const [base, last] = [this.#base(job), job.steps?.at(-1)];
        // The ticket stops the proof that this change makes useless.
        /** @type {Reply} */
        const reply = await ask("poses", { ...base, changes: job.steps, ticket: this.#ticket }).catch((error) => ({ error: error.message }));
        this.draft = { ...base, spec: reply.spec ?? base.spec };
        if (this.#start?.draft && !job.joins) this.#record(this.#start);
        if (job.fresh) [this.#fresh, this.shown] = [true, null];
        if (reply.scene) this.shown = this.draft;
        [key, rests] = [Array.isArray(last) ? last[0] : "", Boolean(job.gesture)];
        this.onReply(reply, { key, fresh: this.#fresh, latest: !this.#queue.length, proved: false });
      }
    } finally {
      this.#posing = null;
    }
    const proving = this.#prove(this.#proving, key, rests).finally(() => {
      if (this.#proving === proving) this.#proving = null;
    });
    this.#proving = proving;
  }

  /** @param {Promise<void>} before @param {string} key @param {boolean} rests */
  async #prove(before, key, rests) {
    const { version, draft, shown } = this;
    await Promise.all([before, pause(rests ? REST : 0)]);
    if (version !== this.version) return;
    this.#ticket = crypto.randomUUID();
    /** @type {(it: Draft) => Promise<Reply>} */
    const proved = (it) => search("scene", it, this.#ticket).catch((error) => ({ spec: it.spec, error: error.message }));
    const reply = await proved(draft);
    if (reply.scene) this.shown = draft;
    // The design that stays on screen needs its own verdict.
    else if (reply.error && shown && shown !== draft && version === this.version) reply.scene = (await proved(shown)).scene;
    if (version !== this.version) return;
    this.onReply(reply, { key, fresh: this.#fresh, latest: true, proved: true });
    this.#fresh = false;
  }
}
