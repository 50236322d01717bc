// The spec that is being edited, and the talk with the server.
// One scene is asked for at a time, and changes gather meanwhile, so replies cannot pass each other.

export async function ask(route, body) {
  const raw = body instanceof Blob;
  const reply = await fetch(`api/${route}`, { method: "POST", body: raw ? body : JSON.stringify(body ?? {}) }).catch(() => {
    throw new Error("The server does not answer. Is cadlink serve still running?");
  });
  if (!reply.ok) throw new Error((await reply.json()).error);
  return reply.headers.get("content-type").includes("json") ? reply.json() : reply.blob();
}

const UNDO_PAUSE = 700;

export class Session {
  draft = null; // spec, name and files, with the changes that the server has taken
  shown = null; // the last draft that had a design
  version = 0; // counts the edits: a slower reply is dropped if this has moved on
  history = [];
  #pending = [];
  #flight = null;
  #lastEdit = 0;

  // `onReply(reply, { key, fresh, latest })`: the key last changed, whether the spec is another, and whether no edit waits.
  constructor(onReply) {
    this.onReply = onReply;
  }

  open(draft, { fresh = true, undoable = true, changes = {} } = {}) {
    if (this.draft && undoable) this.history.push(this.draft);
    this.draft = draft;
    this.fresh ||= fresh;
    this.#pending = Object.entries(changes);
    this.#lastEdit = 0;
    this.#refresh();
  }

  // A value of null takes the key away. Edits in quick succession are one step to undo.
  change(changes) {
    if (performance.now() - this.#lastEdit > UNDO_PAUSE) this.history.push(this.draft);
    this.#lastEdit = performance.now();
    for (const [key, value] of Object.entries(changes)) {
      if (value !== null) this.#pending = this.#pending.filter(([other, old]) => other !== key || old === null);
      this.#pending.push([key, value]);
    }
    this.#refresh();
  }

  undo() {
    if (this.history.length) this.open(this.history.pop(), { fresh: false, undoable: false });
  }

  settled() {
    return this.#flight;
  }

  #refresh() {
    this.version++;
    this.#flight ??= this.#run();
  }

  async #run() {
    document.body.classList.add("waiting");
    try {
      for (let sent; sent !== this.version; ) {
        sent = this.version;
        const [draft, changes] = [this.draft, this.#pending.splice(0)];
        const reply = await ask("scene", { ...draft, changes }).catch((error) => ({ error: error.message }));
        if (draft !== this.draft) continue;
        this.draft = { ...draft, spec: reply.spec ?? draft.spec };
        if (reply.scene) this.shown = this.draft;
        this.onReply(reply, { key: changes.at(-1)?.[0], fresh: this.fresh, latest: sent === this.version });
        if (reply.scene) this.fresh = false;
      }
    } finally {
      this.#flight = null;
      document.body.classList.remove("waiting");
    }
  }
}
