// Keeps the design in the browser: for this tab over a reload, and as the last design for any other.

/** @import { Session } from "./session.js" */
/** @import { Draft } from "./types.js" */
/** @typedef {{start: Draft, draft: Draft, past: Draft[], future: Draft[]}} Kept */

const [KEY, MOST_STEPS] = ["cadlink", 50];

/** @type {(store: "sessionStorage" | "localStorage") => Kept} */
function kept(store) {
  try {
    return JSON.parse(window[store].getItem(KEY));
  } catch {
    return null;
  }
}

export const lastDesign = kept("localStorage")?.draft;

/** @type {(session: Session, start: Draft) => boolean} False if the browser has no room for it, or keeps nothing. */
export function remember({ draft, past, future }, start) {
  /** @type {(steps: number) => string} */
  const text = (steps) => JSON.stringify({ start, draft, past: steps ? past.slice(-steps) : [], future: steps ? future.slice(-steps) : [] });
  return [MOST_STEPS, 0].some((steps) => {
    try {
      sessionStorage.setItem(KEY, text(steps));
      if (past.length) localStorage.setItem(KEY, JSON.stringify({ draft }));
      return true;
    } catch {
      return false;
    }
  });
}

/** @type {(session: Session, start: Draft) => void} Where the server was started with another spec, that opens, and Undo brings back the old. */
export function recall(session, start) {
  const old = kept("sessionStorage");
  if (!old?.draft) return session.open(start);
  const same = JSON.stringify(old.start) === JSON.stringify(start);
  [session.past, session.future] = same ? [old.past, old.future] : [[...old.past, old.draft], []];
  session.open(same ? old.draft : start);
}
