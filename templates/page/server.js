// The talk with the server.

import { $, control, pause } from "./dom.js";

// In ms: how often a search is asked how far it is.
const POLL = 250;

/** @type {(route: string, body?: object) => Promise<any>} */
export async function ask(route, body) {
  const raw = body instanceof Blob;
  const reply = await fetch(`api/${route}`, { method: "POST", body: raw ? body : JSON.stringify(body ?? {}) }).catch(() => {
    throw new Error("The server does not answer. Is cadlink serve still running?");
  });
  if (!reply.ok) throw new Error((await reply.json()).error);
  return reply.headers.get("content-type").includes("json") ? reply.json() : reply.blob();
}

/** @type {(route: string, body: object, ticket?: string) => Promise<any>} If it takes a search, that shows its progress and a button to stop it. */
export async function search(route, body, ticket = crypto.randomUUID()) {
  let running = true;
  const watch = async () => {
    for (await pause(POLL); running; await pause(POLL)) {
      const { share } = await ask(`search?ticket=${ticket}`);
      if (!running || share === null) continue;
      control("#search progress").value = share;
      $("#search").hidden = false;
      $("#stop").onclick = () => ask(`search?ticket=${ticket}&stop`);
    }
  };
  // The request itself reports a server that is gone.
  watch().catch(() => {});
  try {
    return await ask(route, { ...body, ticket });
  } finally {
    running = false;
    $("#search").hidden = true;
  }
}
