// What the server sends and takes. This module holds types only, and the browser never loads it.

/** @typedef {number[]} Point x and y */
/** @typedef {{spec: string, name: string, files: Record<string, string>}} Draft */
/** @typedef {Record<string, any>} Changes Dotted keys. A value of null takes a key away. */
/** @typedef {{do: string, at?: (string | Point)[], name?: string, value?: number, input?: number, reach?: number}} Edit */
/** @typedef {{mirror: boolean, angle: number, origin: Point}} Placement */
/** @typedef {Record<string, string[][]>} Sections Rows of a name and a value, by heading. */
/** @typedef {{housing: boolean, shape: string, name?: string, room?: number[], deep?: boolean}} Region */
/** @typedef {{low: number, high: number, window: number[], step: number}} Reach */

/**
 * @typedef {{label: string, style: string, color?: number}} Pen
 * @typedef {Pen & {x: number[], y: number[]}} Curve
 * @typedef {object} Plot
 * @property {string} title
 * @property {string} x_label
 * @property {string} y_label
 * @property {Curve[]} curves
 * @property {{x: number, y: number, text: string, color: number}[]} notes
 * @property {[string, number][]} ticks
 * @property {[string, number][]} levels
 * @property {[string, number, number]} band
 * @property {number[]} x_span
 * @property {number[]} y_span
 * @property {boolean} log_y
 * @property {boolean} same_scale
 */

/**
 * @typedef {object} Scene The optional keys come with the proof.
 * @property {string} name
 * @property {string} type
 * @property {string} units
 * @property {Placement} placement
 * @property {number[]} inputs One for each pose.
 * @property {string[]} input_texts
 * @property {number[]} stations
 * @property {number} drawn_pose
 * @property {number[]} loop The poses at even times.
 * @property {{name: string, color: string, shape: string, origins: Point[], turns: number[]}[]} links
 * @property {Record<string, Point[]>} joints
 * @property {Point[][][]} symbols For each spring and force, a line in each pose.
 * @property {string} targets
 * @property {number[]} bounds
 * @property {string} grounds
 * @property {string} brackets
 * @property {string[]} plates
 * @property {string} edges
 * @property {Sections} sections
 * @property {Record<string, number>} values
 * @property {Record<string, number>} link_sizes
 * @property {Plot[]} graphs
 * @property {string} [envelope]
 * @property {Region[]} [regions]
 * @property {string[]} [silhouettes]
 * @property {Point[]} [shown]
 * @property {{word: string, text: string, points: Point[], pose: number}} [verdict]
 */

/**
 * @typedef {object} Linkage
 * @property {Record<string, Point>} joints
 * @property {string[]} fixed
 * @property {Record<string, string[]>} bodies
 * @property {Record<string, number>} guides
 * @property {Record<string, string[]>} cylinders
 * @property {string[][]} springs
 * @property {string[]} driver
 * @property {string} output
 * @property {{joints: string[], value: number, typed: boolean}[]} lengths
 *
 * @typedef {{type: string, units: string, placement: Placement, targets: number[][], pivots: Point[], linkage: Linkage}} Sketch
 * @typedef {{regions: Region[], snaps: Point[], corners: Point[], carried: string[]}} Outlines
 */

/**
 * @typedef {object} FieldData
 * @property {string} key
 * @property {string} label
 * @property {string} kind
 * @property {string} value
 * @property {string[]} [chosen]
 * @property {string[]} [choices]
 * @property {string} [unit]
 * @property {string} [help]
 * @property {string} [form]
 * @property {string | number} [default]
 * @property {boolean} [required]
 * @property {boolean} [rare]
 *
 * @typedef {{key: string, name: string, fields: FieldData[]}} Item
 * @typedef {Item & {table: Changes, inside: boolean, solid: boolean, file: boolean}} RegionForm
 * @typedef {{title: string, open: boolean, fields: FieldData[], regions?: RegionForm[], items?: Item[]}} Group
 */

/**
 * @typedef {object} Reply
 * @property {string} [spec] It is missing where a change was refused.
 * @property {Group[]} [form]
 * @property {Sketch} [sketch]
 * @property {Outlines} [outlines]
 * @property {Scene} [scene]
 * @property {string} [error]
 * @property {boolean} [unsearched] The design needs a search, which was not made.
 */

/**
 * @typedef {object} Details
 * @property {string[]} order
 * @property {{title: string, size: Point, boxes: {shape: string, pin: boolean}[], texts: {text: string, at: Point, align: string}[]}} stack
 * @property {string[]} warnings
 * @property {Sections} sections
 * @property {Plot[]} diagrams
 * @property {number} candidates
 * @property {number} candidate
 */

/**
 * @typedef {object} FileView
 * @property {string} lines
 * @property {string} area
 * @property {string[]} faces
 * @property {Point[]} corners
 * @property {Point[]} picks
 * @property {string} fault
 * @property {{span: number[], at: number, plane: string}} depths
 */

export {};
