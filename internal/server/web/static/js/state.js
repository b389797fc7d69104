// What the panels share.

/**
 * A value that tells its watchers of each change.
 * @template T
 */
export class Cell {
  /** @type {((value: T) => void)[]} */
  #watchers = [];

  /** @param {T} value */
  constructor(value) {
    this.value = value;
  }

  /** @param {T} value */
  set(value) {
    if (value === this.value) return;
    this.value = value;
    for (const watcher of this.#watchers) watcher(value);
  }

  /** @param {(value: T) => void} watcher */
  watch(watcher) {
    this.#watchers.push(watcher);
  }
}

/** @typedef {{kind: "flow" | "link" | "switch", id: string}} Choice */

/**
 * What to light on the map: link ids by their role, and switches by name.
 * @typedef {{path?: string[], backup?: string[], full?: string[], switches?: string[], pathLabel?: string, backupLabel?: string}} Highlight
 */

/** Whether the latest call for the status succeeded. */
export const live = new Cell(false);

/** Whether the token was refused a change. */
export const readOnly = new Cell(false);

export const status = new Cell(/** @type {Status | undefined} */ (undefined));

export const topology = new Cell(/** @type {Topology} */ ({ switches: [], links: [], hosts: [], host_links: [] }));

export const choice = new Cell(/** @type {Choice | undefined} */ (undefined));

/** The id of the link whose flows are listed, or "" for all. */
export const flowsOfLink = new Cell("");

/** The inspector's open tab. The map shows that tab's highlight. */
export const task = new Cell("details");

/** @type {Record<string, Cell<Highlight>>} */
export const highlights = { details: new Cell({}), request: new Cell({}), trees: new Cell({}) };
