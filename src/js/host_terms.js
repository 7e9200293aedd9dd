// What the library and each host's cryptography agree on.

/**
 * It stores its result, or returns a number. If it throws or returns DECLINED, the library does the work itself.
 * @typedef {(out: Uint8Array, ...given: any[]) => number | void | Promise<number | void>} Work
 */

export const DECLINED = -1, ENCRYPT = 1;

/** @type {(out: Uint8Array, result: Uint8Array) => void} */
export function store(out, result) {
    out.set(result);
    result.fill(0);
}

/** @param {number} kind a HashKind of the library */
export function hashName(kind) {
    const name = ["", "SHA-1", "", "SHA-256", "SHA-384", "SHA-512"][kind];
    if (!name) throw new RangeError("not every host has this hash");
    return name;
}
