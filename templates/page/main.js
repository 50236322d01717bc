// Joins the parts of the page.

import { $, control, html, targetOf } from "./dom.js";
import { Form } from "./form.js";
import { Housings, regionKeys } from "./housings.js";
import { lastDesign, recall, remember } from "./memory.js";
import { Player } from "./player.js";
import { palette } from "./plot.js";
import { clearResults, showDetails, showSections, showTable } from "./results.js";
import { ask, search } from "./server.js";
import { Session } from "./session.js";
import { Stage } from "./stage.js";
import { Status } from "./status.js";
import { Tools } from "./tools.js";

/** @import { Occasion } from "./session.js" */
/** @import { Changes, Details, Draft, Reply } from "./types.js" */

// In ms: how long a proof stands before the slower figures are asked for.
const REST = 60;
const BLANK = { name: "linkage", spec: '[mechanism]\ntype = "linkage"\n' };

/** @type {{types: string[], examples: string[], colors: string[], upload_megabytes: number, start: Draft}} */
const setup = await ask("setup");
const session = new Session(show, markPending);
const status = new Status(session);
const stage = new Stage($("#stage"));
const player = new Player(stage);
const tools = new Tools(stage, player, session);
/** @type {Form} */
const form = new Form($("#form"), {
  change,
  place: (region, role) => housings.place(region, role),
  show: (key) => status.busy("Reading…", () => housings.picker.open(key)),
});
const housings = new Housings(session, form, stage, status, setup.upload_megabytes);
const dialog = /** @type {HTMLDialogElement} */ ($("#spec-dialog"));
/** @type {Set<string>} Dimensions that the fit chose and the user has not touched: the next fit is free to choose again. */
const fitted = new Set();

/** @param {Changes} changes From a field. */
function change(changes) {
  for (const key of Object.keys(changes)) fitted.delete(key);
  stage.sketching = false;
  if ("units" in changes) {
    session.edit({ do: "units", name: changes.units });
    if (control('[id="hardware.kind"]').value) status.tell("The numbers are converted. Hardware comes in inch sizes for inches, and else in metric ones.");
    return;
  }
  session.change(changes);
  if (!("space.inside.pick" in changes)) return;
  housings.picker.close();
  housings.enter("space.inside");
}

function markPending() {
  delete document.body.dataset.ready;
  document.body.classList.add("pending", "outdated");
  if (form.regions.length) status.verdict("Checking…", "pending");
}

/** @param {Reply} reply @param {Occasion} occasion */
function show(reply, occasion) {
  const [{ spec, form: groups, sketch, error, unsearched }, { key, fresh, latest, proved }] = [reply, occasion];
  if (spec === undefined) return status.notice(error);
  if (groups && (latest || fresh)) form.show(groups, fresh && !proved);
  if (fresh && !proved) {
    fitted.clear();
    clearResults();
    housings.picker.close();
  }
  stage.show(reply, occasion);
  player.show();
  const { scene } = stage;
  if (sketch) tools.show((control("#type").value = sketch.type), fresh && !proved);
  if (!proved) housings.picker.refresh();
  // A fault stays beside the field that caused it, and what a sketch lacks stands in the verdict's place.
  const known = status.problem?.error === error;
  status.problem = error ? { error, key: known ? status.problem.key : key } : null;
  const told = form.showProblem(status.problem?.key, error ?? "") || !scene;
  if (!proved || (error && !known)) status.notice(told ? null : error);
  document.body.classList.toggle("stale", Boolean(error && scene));
  document.body.classList.toggle("pending", !proved);
  document.body.classList.toggle("unsolved", !scene);
  if (scene) {
    document.title = `${scene.name} · cadlink`;
    form.showValues({ ...scene.values, ...scene.link_sizes });
    showSections($("#figures"), scene.sections);
  } else {
    form.forgetValues();
    clearResults();
  }
  if (unsearched) status.verdict(proved ? "The search was stopped. Any change starts it again." : "Searching…", "pending");
  else if (!scene) status.verdict(error[0].toUpperCase() + error.slice(1), "unfinished");
  else if (!form.regions.length && !scene.verdict) status.verdict(`No space is given. Drop a DXF, SVG or STEP housing of up to ${setup.upload_megabytes} MB on the page.`);
  else if (proved && scene.verdict) status.verdict(scene.verdict.text, scene.verdict.word);
  else status.verdict(proved ? "There is no verdict." : "Checking…", "pending");
  control("#undo").disabled = !session.past.length;
  control("#redo").disabled = !session.future.length;
  if (latest && !remember(session, setup.start) && fresh) status.notice("This browser keeps nothing over a reload, so download the spec.");
  if (proved) setTimeout(followUp, REST, session.version);
}

/** @param {number} version */
async function followUp(version) {
  const current = () => version === session.version;
  try {
    if (!current()) return;
    if (stage.scene?.envelope) {
      /** @type {Details} */
      const details = await ask("details", session.shown);
      if (!current()) return;
      stage.stack(details.order);
      showDetails(details, (candidate) => change({ "mechanism.candidate": candidate }));
      document.body.classList.remove("outdated");
      for (const key of Object.keys(stage.scene.values)) {
        const { reach } = await ask("reach", { ...session.shown, about: key });
        if (!current()) return;
        if (reach !== undefined) form.showReach(key, reach);
      }
    }
    document.body.dataset.ready = "";
  } catch (error) {
    if (current()) status.notice(/** @type {Error} */ (error).message);
  }
}

/** @param {Omit<Draft, "files">} starter It is in mm, so only a space in mm can go along. */
function startAnew(starter) {
  control("#example").value = "";
  const keeps = stage.sketch?.units === "mm" && form.regions.length;
  const changes = keeps ? { "space.clearance": control('[id="space.clearance"]').value, ...regionKeys(form.regions) } : {};
  session.open({ ...starter, files: session.draft.files }, { changes });
}

async function applySpec() {
  const draft = { ...session.draft, spec: control("#spec").value };
  const { form: readable, error } = await ask("poses", draft);
  $("#spec-problem").textContent = readable ? "" : error;
  if (!readable) return;
  dialog.close();
  session.open(draft);
}

async function fit() {
  const [{ version }, freed] = [session, [...fitted].map((key) => [key, null])];
  const { changes, miss } = await search("fit", { ...session.draft, changes: freed });
  if (version !== session.version || !changes) return status.tell(`The search was stopped${version === session.version ? "" : " by a change"}.`);
  session.change({ ...Object.fromEntries(freed), ...changes }, { gesture: null });
  fitted.clear();
  for (const key of Object.keys(changes)) if (key.startsWith("mechanism.")) fitted.add(key);
  await session.settled();
  stage.view.showAll();
  if (miss) status.notice(`${miss} That nearest design is shown; Undo goes back.`);
}

function shownDraft() {
  if (!stage.scene || !session.shown) throw new Error("There is no design yet, so only the spec can be had.");
  return session.shown;
}

/** @param {string} kind */
async function download(kind) {
  const unfinished = kind === "toml" && !stage.scene;
  const href = URL.createObjectURL(unfinished ? new Blob([session.draft.spec]) : await ask("download", { ...shownDraft(), about: kind }));
  html("a", { href, download: `${kind === "toml" ? session.draft.name : stage.scene.name}.${kind}` }).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
}

/** @type {Record<string, (button: HTMLElement) => unknown>} */
const clicks = {
  "#fit": () => status.busy("Searching for a fit…", fit),
  "#undo": () => session.undo(),
  "#redo": () => session.redo(),
  "#blank": () => status.busy("", () => startAnew(BLANK)),
  "#show-table": () => status.busy("", async () => {
    showTable(await ask("table", shownDraft()));
    /** @type {HTMLDialogElement} */ ($("#table-dialog")).showModal();
  }),
  "#show-spec": () => status.busy("", () => {
    control("#spec").value = session.draft.spec;
    $("#spec-problem").textContent = "";
    dialog.showModal();
  }),
  "#apply-spec": () => status.busy("", applySpec),
  "#zoom-in": () => stage.view.zoom(1.25),
  "#zoom-out": () => stage.view.zoom(0.8),
  "#zoom-all": () => stage.view.showAll(),
  "#notice button": () => status.notice(null),
  "[data-add]": (button) => housings.add(button.dataset.add),
  "[data-shape]": (button) => tools.drawShape(button),
  "[data-kind]": ({ dataset: { kind } }) => status.busy(`Making the ${kind.toUpperCase()}…`, () => download(kind)),
  "[data-close]": (button) => button.closest("dialog").close(),
};
document.onclick = (event) => {
  Object.entries(clicks).find(([selector]) => targetOf(event).matches(selector))?.[1](targetOf(event));
};
document.onkeydown = (event) => {
  const [target, key, command] = [targetOf(event), event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  // Escape would throw away what has been typed.
  if (key === "escape" && dialog.open && control("#spec").value !== session.draft.spec) event.preventDefault();
  if (target.matches(".typing, #typed-value") || $("dialog[open]")) return;
  if (key === "escape") tools.choose(null);
  if (command && (key === "z" || key === "y")) {
    event.preventDefault();
    if (key === "y" || event.shiftKey) session.redo();
    else session.undo();
  }
  if (command || target.matches("input[type=text], textarea, select")) return;
  if (["1", "2", "3"].includes(key)) player.jump(+key - 1);
  if (key === " " && !target.matches("button, summary, [type=checkbox]")) {
    event.preventDefault();
    player.toggle();
  }
};
for (const layer of ["envelope", "paths"]) {
  $(`#show-${layer}`).onchange = () => $("#stage").classList.toggle(`no-${layer}`, !control(`#show-${layer}`).checked);
}
$("#type").append(...setup.types.map((it) => html("option", {}, it)));
$("#type").onchange = () => {
  const query = new URLSearchParams({ type: control("#type").value });
  status.busy("Opening…", async () => startAnew(await ask(`open?${query}`)));
};
if (lastDesign) $("#example").append(html("option", { value: "/" }, "Your last design"));
$("#example").append(...setup.examples.map((it) => html("option", {}, it)));
$("#example").onchange = () => {
  const example = control("#example").value;
  if (example) status.busy("Opening…", async () => session.open(example === "/" ? lastDesign : await ask(`open?${new URLSearchParams({ example })}`)));
};
palette.push(...setup.colors);
recall(session, setup.start);
