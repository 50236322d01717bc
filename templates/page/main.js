// Joins the parts of the page.

import { $, html, rounded } from "./dom.js";
import { Form } from "./form.js";
import { Player } from "./player.js";
import { drawPlot, palette } from "./plot.js";
import { ask, Session } from "./session.js";
import { Stage } from "./stage.js";

// In ms: how long a slider must rest before the slower figures are asked for.
const REST = 120;

const setup = await ask("setup");
const session = new Session(show);
const form = new Form($("#form"), change, placeRegion);
const stage = new Stage($("#stage"), change);
const player = new Player(stage);
// Dimensions that the fit chose and the user has not touched: the next fit is free to choose again.
const fitted = new Set();
let [resting, problem] = [0, null];

function change(changes) {
  for (const key of Object.keys(changes)) fitted.delete(key);
  session.change(changes);
  if ("space.inside.pick" in changes) enterHousing();
  if ("units" in changes) tell(`All bare numbers are now read as ${changes.units}; none was converted.`);
}

function notice(message) {
  $("#notice").hidden = !message;
  $("#notice span").textContent = message ?? "";
}

// Once the change that is on its way has been shown.
async function tell(message) {
  await session.settled();
  if (!problem) notice(message);
}

function sections(root, tables) {
  root.replaceChildren(...Object.entries(tables).filter(([, rows]) => rows.length).flatMap(([title, rows]) =>
    [html("h2", {}, title), html("dl", { class: title === "Collisions" && "stacked" }, rows.map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]))]));
}

function show({ form: groups, scene, error }, { key, fresh, latest }) {
  if (groups && (latest || fresh)) form.show(groups, fresh);
  // A fault stays beside the field that caused it.
  problem = error ? { error, key: problem?.error === error ? problem.key : key } : null;
  notice(form.showProblem(problem?.key, error ?? "") ? null : error);
  document.body.classList.toggle("stale", Boolean(error));
  stage.freeze(Boolean(error));
  $("#undo").disabled = !session.history.length;
  if (scene) {
    if (fresh) {
      fitted.clear();
      for (const part of ["#warnings", "#details"]) $(part).replaceChildren();
    }
    document.title = `${scene.name} · cadlink`;
    $("#type").value = scene.type;
    form.showValues({ ...scene.values, ...scene.link_sizes });
    stage.show(scene, fresh, latest);
    player.show(scene);
    sections($("#figures"), scene.sections);
    $("#verdict").replaceWith(html("div", { id: "verdict", role: "status", "data-word": scene.verdict?.word },
      scene.verdict?.text ?? `No space is given. Drop a DXF, SVG or STEP housing of up to ${setup.upload_megabytes} MB on the page.`));
  }
  clearTimeout(resting);
  delete document.body.dataset.ready;
  if (latest && stage.scene) resting = setTimeout(followUp, REST, session.version);
}

async function followUp(version) {
  const current = () => version === session.version;
  try {
    if (!current()) return;
    const details = await ask("details", session.shown);
    if (!current()) return;
    stage.stack(details.order);
    sections($("#details"), details.sections);
    $("#warnings").replaceChildren(...details.warnings.map((it) => html("li", {}, it)));
    const [first, ...others] = details.diagrams.map((it) => drawPlot(it, $("#figures").clientWidth, 225).element);
    $("#diagram").replaceChildren(first);
    $("#more-diagrams").replaceChildren(...others);
    for (const key of Object.keys(stage.scene.values)) {
      const { reach } = await ask("reach", { ...session.shown, about: key });
      if (!current()) return;
      if (reach !== undefined) form.showReach(key, reach);
    }
    document.body.dataset.ready = "";
  } catch (error) {
    if (current()) notice(error.message);
  }
}

async function busy(words, work) {
  const mark = html("span", {}, `${words} `);
  $("#busy").append(mark);
  try {
    await session.settled();
    await work();
  } catch (error) {
    notice(error.message);
  } finally {
    mark.remove();
  }
}

function regionKeys(regions) {
  const keepOut = regions.filter((it) => !it.inside).map((it) => it.table);
  return { "space.keep_out": keepOut.length ? keepOut : null, "space.inside": regions.findLast((it) => it.inside)?.table ?? null };
}

// Gives a region another role, or with null takes it away. A region without a key is new.
function placeRegion({ key, table }, role) {
  const others = form.regions.filter((it) => it.key !== key);
  change(regionKeys(role ? [...others, { table, inside: role === "inside" }] : others));
  const replaced = role === "inside" && others.find((it) => it.inside);
  if (replaced) tell(`There is one region to stay inside, so '${replaced.name}' is replaced. Undo brings it back.`);
}

function take(file, role) {
  return busy("Reading…", async () => {
    if (file.size > setup.upload_megabytes * 2 ** 20) throw new Error(`${file.name} is larger than the page's limit of ${setup.upload_megabytes} MB`);
    const { token, spec } = await ask(`upload?name=${encodeURIComponent(file.name)}`, file);
    await session.settled();
    const { draft } = session;
    if (token === undefined) return session.open({ ...draft, spec, name: file.name.slice(0, -5) });
    // A file that the spec already names takes the place of that one.
    const named = [...draft.spec.matchAll(/^[^#\n]*?\b(?:dxf|svg|step|outline|table|title_block)\s*=\s*["']([^"']+)["']/gim)]
      .map((it) => it[1].replace(/\\+/g, "/")).filter((it) => it.split("/").at(-1) === file.name);
    const files = { ...draft.files, ...Object.fromEntries([file.name, ...named].map((name) => [name, token])) };
    if (named.length && !role) return session.open({ ...draft, files }, { fresh: false });
    session.draft = { ...draft, files };
    const format = /\.(step|stp|p21)$/i.test(file.name) ? "step" : /\.svg$/i.test(file.name) ? "svg" : "dxf";
    const replaces = role !== "keep_out" && format !== "step";
    const taken = form.regions.some((it) => it.name.startsWith(file.name) && !(it.inside && replaces));
    const name = file.name + (taken ? ` ${form.regions.length + 1}` : "");
    // A solid is the housing's material.
    placeRegion({ table: { name, [format]: file.name } }, format === "step" ? "keep_out" : role ?? "inside");
    if (role !== "keep_out") await enterHousing(name);
  });
}

// A housing is seldom drawn about the origin.
async function enterHousing(name) {
  await session.settled();
  const { room } = stage.scene?.regions.find((it) => (name ? it.name === name : it.housing)) ?? {};
  if (problem || !room) return;
  const [{ bounds, placement }, low, high] = [stage.scene, room.slice(0, 2), room.slice(2)];
  if ([0, 1].every((axis) => bounds[axis] < high[axis] && low[axis] < bounds[axis + 2])) return;
  const shift = (axis) => (low[axis] + high[axis] - bounds[axis] - bounds[axis + 2]) / 2;
  change({ "placement.origin": placement.origin.map((it, axis) => rounded(it + shift(axis), 6)) });
  await session.settled();
  stage.showAll();
}

// The starter specs are in mm, so only a space in mm can go along.
function chooseType(type) {
  $("#example").value = "";
  return busy("Opening…", async () => {
    const [starter, { draft }] = [await ask(`open?${new URLSearchParams({ type })}`), session];
    const clearance = document.getElementById("space.clearance")?.value;
    session.open({ ...starter, files: draft.files }, { changes: stage.scene?.units === "mm" && form.regions.length
      ? { "space.clearance": clearance, ...regionKeys(form.regions) } : {} });
  });
}

async function applySpec() {
  const draft = { ...session.draft, spec: $("#spec").value };
  const { form: readable, error } = await ask("scene", draft);
  $("#spec-problem").textContent = readable ? "" : error;
  if (!readable) return;
  $("#spec-dialog").close();
  session.open(draft);
}

function fit() {
  return busy("Searching for a fit; any change stops it…", async () => {
    const version = session.version;
    const { changes, miss } = await ask("fit", { ...session.draft, changes: [...fitted].map((key) => [key, null]) });
    if (version !== session.version || !changes) return tell("The search was stopped by a change.");
    change({ ...Object.fromEntries([...fitted].map((key) => [key, null])), ...changes });
    for (const key of Object.keys(changes)) if (key.startsWith("mechanism.")) fitted.add(key);
    await session.settled();
    stage.showAll();
    if (miss) notice(`${miss} That nearest design is shown; Undo goes back.`);
  });
}

function download(kind) {
  return busy(`Making the ${kind.toUpperCase()}…`, async () => {
    if (!session.shown) throw new Error("There is no design to download yet.");
    const name = `${kind === "toml" ? session.shown.name : stage.scene.name}.${kind}`;
    const href = URL.createObjectURL(await ask("download", { ...session.shown, about: kind }));
    html("a", { href, download: name }).click();
    setTimeout(URL.revokeObjectURL, 60_000, href);
  });
}

async function showTable() {
  const columns = await ask("table", session.shown);
  const cell = (value) => html("td", {}, value === null ? "unbounded" : Number(value.toFixed(4)).toFixed(4));
  $("#table").replaceChildren(html("tr", {}, Object.keys(columns).map((name) => html("th", {}, name))),
    ...columns.input.map((_, row) => html("tr", {}, Object.values(columns).map((values) => cell(values[row])))));
  $("#table-dialog").showModal();
}

function add(role) {
  if (role === "box") {
    const { bounds } = stage.scene;
    const step = 10 ** Math.floor(Math.log10((bounds[2] - bounds[0]) / 10));
    return placeRegion({ table: { box: bounds.map((it, index) => Number(((Math.round(it / step) + (index < 2 ? -2 : 2)) * step).toPrecision(9))) } }, "inside");
  }
  $("#file").value = "";
  $("#file").onchange = ({ target }) => take(target.files[0], role);
  $("#file").click();
}

const openExample = (example) => busy("Opening…", async () => session.open(await ask(`open?${new URLSearchParams({ example })}`)));
const clicks = {
  "#fit": fit,
  "#undo": () => session.undo(),
  "#show-table": () => busy("", showTable),
  "#show-spec": () => busy("", () => {
    $("#spec").value = session.draft.spec;
    $("#spec-problem").textContent = "";
    $("#spec-dialog").showModal();
  }),
  "#apply-spec": () => busy("", applySpec),
  "#zoom-in": () => stage.zoom(1.25),
  "#zoom-out": () => stage.zoom(0.8),
  "#zoom-all": () => stage.showAll(),
  "#notice button": () => notice(null),
  "[data-add]": (button) => add(button.dataset.add),
  "[data-kind]": (button) => download(button.dataset.kind),
  "[data-close]": (button) => button.closest("dialog").close(),
};
document.onclick = ({ target }) => Object.entries(clicks).find(([selector]) => target.matches(selector))?.[1](target);
document.onkeydown = (event) => {
  // Escape would throw away what has been typed.
  if (event.key === "Escape" && $("#spec-dialog").open && $("#spec").value !== session.draft.spec) event.preventDefault();
  if (event.target.matches(".typing") || $("dialog[open]")) return;
  if ((event.ctrlKey || event.metaKey) && event.key === "z") {
    event.preventDefault();
    session.undo();
  }
  if (event.ctrlKey || event.metaKey || event.target.matches("input[type=text], textarea, select")) return;
  if (["1", "2", "3"].includes(event.key)) player.jump(event.key - 1);
  if (event.key === " " && !event.target.matches("button, summary, [type=checkbox]")) {
    event.preventDefault();
    player.toggle();
  }
};
document.ondragover = document.ondragleave = document.ondrop = async (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  // A spec comes before the files that it names.
  const files = [...event.dataTransfer.files].sort((a, b) => /\.toml$/i.test(b.name) - /\.toml$/i.test(a.name));
  if (event.type === "drop") for (const file of files) await take(file);
};
for (const layer of ["envelope", "paths"]) {
  $(`#show-${layer}`).onchange = ({ target }) => $("#stage").classList.toggle(`no-${layer}`, !target.checked);
}
$("#type").append(...setup.types.map((it) => html("option", {}, it)));
$("#type").onchange = ({ target }) => chooseType(target.value);
$("#example").append(...setup.examples.map((it) => html("option", {}, it)));
$("#example").onchange = ({ target }) => target.value && openExample(target.value);
palette.push(...setup.colors);
session.open(setup.start);
