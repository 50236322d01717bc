// The tools of each type, and the edit that each makes of what was clicked.

/** @import { Edit, Linkage, Point } from "./types.js" */
/** @typedef {{at: Point, joint?: string, link?: string, guide?: string, spring?: string, target?: string}} Spot A place, with what lies there. */
/**
 * @typedef {object} Tool
 * @property {string} hint
 * @property {number} count How many spots it takes. A drag gives two.
 * @property {boolean} [eager] One click is enough, and a drag says more.
 * @property {boolean} [once] It is put away after use.
 * @property {"line" | "box" | "circle" | "stroke"} [trail] What follows the pointer.
 * @property {(spots: Spot[], linkage: Linkage) => Edit} edit None, where the spots mean nothing.
 */

/** @type {(spots: Spot[]) => (string | Point)[]} */
const ends = (spots) => spots.map((it) => it.joint ?? it.at);
/** @type {(spots: Spot[]) => Point[]} */
const places = (spots) => spots.map((it) => it.at);

/** @type {(name: string, count: number, hint: string) => Tool} */
const joining = (name, count, hint) => ({ hint, count, trail: "line", edit: (spots) => ({ do: name, at: ends(spots) }) });

/** @type {(link: string, linkage: Linkage) => string} The joint of a slider. */
const guided = (link, { guides }) => Object.keys(guides).find((it) => link === "slider" || link === `slider_${it}`);

/** @type {(spot: Spot, linkage: Linkage) => string} The joint, link or cylinder as the spec names it. */
function named({ joint, link }, linkage) {
  if (joint || !link || link in linkage.bodies) return joint ?? link;
  return Object.keys(linkage.cylinders).find((it) => [it, `${it}_barrel`, `${it}_rod`].includes(link)) ?? guided(link, linkage);
}

/** @type {(name: string, hint: string) => Tool} */
const choosing = (name, hint) => ({ hint, count: 1, once: true, edit: ([spot], linkage) => named(spot, linkage) && { do: name, name: named(spot, linkage) } });

/** @type {Tool} */
export const DELETE = {
  hint: "Click what you want to delete.",
  count: 1,
  edit([spot], linkage) {
    if (spot.target) return { do: "delete target", value: +spot.target };
    if (!linkage) return null;
    if (spot.spring) return { do: "delete spring", value: +spot.spring };
    const guide = spot.guide ?? (spot.link && !(spot.link in linkage.bodies) && guided(spot.link, linkage));
    return guide ? { do: "delete guide", name: guide } : named(spot, linkage) && { do: "delete", name: named(spot, linkage) };
  },
};

/** @type {Tool} */
const PIVOTS = { hint: "Drag a box in which the pivots may stand.", count: 2, once: true, trail: "box", edit: (spots) => ({ do: "pivots", at: places(spots) }) };

/** @type {Record<string, Record<string, Tool>>} */
export const TOOLS = {
  linkage: {
    Pivot: joining("pivot", 1, "Click to place a fixed pivot. Click a joint to fix it, or to set it free."),
    Bar: joining("bar", 2, "Drag from a joint or an empty place to another."),
    Plate: joining("plate", 3, "Click three corners. A bar between two of them becomes the plate."),
    Joint: {
      hint: "Click a link, or drag out of it, to give it another joint.",
      count: 2, eager: true, trail: "line",
      edit: (spots) => spots[0].link && { do: "joint", name: spots[0].link, at: ends(spots.slice(-1)) },
    },
    Guide: {
      hint: "Drag from a joint along the line on which it is to slide.",
      count: 2, eager: true, trail: "line",
      edit: ([first, ...rest]) => first.joint && { do: "guide", name: first.joint, at: places(rest) },
    },
    Cylinder: joining("cylinder", 2, "Drag from the barrel's pin to the rod's. An empty place becomes a pivot."),
    Spring: joining("spring", 2, "Drag from one end to the other. An empty place becomes an anchor."),
    Driver: choosing("driver", "Click a link on a pivot, a joint on a guide or a cylinder; for a motor, the pin between two links."),
    Output: choosing("output", "Click the joint whose travel counts, or the link whose turn counts."),
    Delete: DELETE,
  },
  path: {
    Point: {
      hint: "Click to add a point, or drag to draw the whole path.",
      count: 2, eager: true, trail: "stroke",
      edit: (spots) => ({ do: spots.length > 1 ? "stroke" : "add target", at: places(spots) }),
    },
    Pivots: PIVOTS,
    Delete: DELETE,
  },
  motion: {
    Pose: {
      hint: "Click to add a pose, or drag in its direction.",
      count: 2, eager: true, trail: "line",
      edit: (spots) => ({ do: "add target", at: places(spots) }),
    },
    Pivots: PIVOTS,
    Delete: DELETE,
  },
};

/** @type {(shape: string, role: string) => Tool} `role` is obstacle, housing or carried. */
export function shapeTool(shape, role) {
  const how = { box: "Drag from corner to corner.", circle: "Drag from the center outward." }[shape] ?? "Click the corners, and then the first again.";
  return {
    hint: role === "carried" ? `${how} It goes with the link on which you start, or else with the output.` : how,
    count: shape === "polygon" ? Infinity : 2, once: true,
    trail: shape === "box" || shape === "circle" ? shape : "line",
    edit: (spots) => ({ do: role, name: shape, at: [...places(spots), ...(spots[0].link ? [spots[0].link] : [])] }),
  };
}
