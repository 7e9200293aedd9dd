// The kinds of values that callers give, each with its test.
import { LoadedFile, contentsOf } from "./keys.js";

/**
 * @template Value
 * @typedef {{what: string, accepts: (value: unknown) => boolean, sample?: Value}} Kind
 */

/**
 * It also knows one from another window, which instanceof does not.
 * @param {any} value
 * @returns {value is Uint8Array}
 */
export function isBytes(value) {
    return ArrayBuffer.isView(value) && Object.prototype.toString.call(value) === "[object Uint8Array]";
}

/**
 * @param {any} value
 * @returns {value is ReadableStream<Uint8Array>}
 */
export function isStream(value) {
    return typeof value?.getReader === "function";
}

/**
 * Libraries such as zone.js replace the global Promise, so instanceof does not know them all.
 * @param {any} value
 * @returns {value is Promise<any>}
 */
export function isPromise(value) {
    return typeof value?.then === "function";
}

/**
 * The caller may change its bytes and arrays as soon as a function has returned.
 * @param {any} value
 * @returns {any}
 */
export function copyOf(value) {
    if (Array.isArray(value)) return value.map(copyOf);
    if (value instanceof LoadedFile) return contentsOf(value).bytes.slice();
    return isBytes(value) ? new Uint8Array(value) : value;
}

/**
 * A lone surrogate has no UTF-8.
 * @param {unknown} value
 * @returns {value is string}
 */
function isText(value) {
    return typeof value === "string" && !/\p{Surrogate}/u.test(value);
}

/** @type {Kind<string>} */
export const TEXT = { what: "a string", accepts: value => isText(value) && !value.includes("\0") };
/** @type {Kind<number>} */
export const NUMBER = { what: "a whole number", accepts: value => Number.isSafeInteger(value) && Number(value) >= 0 };
/** @type {Kind<boolean>} */
export const SWITCH = { what: "true or false", accepts: value => typeof value === "boolean" };
/** @type {Kind<Uint8Array>} */
export const BYTES = { what: "a Uint8Array", accepts: isBytes };
/** @type {Kind<string | Uint8Array>} */
export const TEXT_OR_BYTES = { what: "a string or a Uint8Array", accepts: value => isText(value) || isBytes(value) };
/** @type {Kind<string | Uint8Array | LoadedFile>} */
export const FILE = {
    what: "a string, a Uint8Array or a loaded key or certificate",
    accepts: value => TEXT_OR_BYTES.accepts(value) || value instanceof LoadedFile,
};
/** @type {Kind<Uint8Array | ReadableStream<Uint8Array>>} */
export const INPUT = { what: "a Uint8Array or a ReadableStream", accepts: value => isBytes(value) || isStream(value) };
/** @type {Kind<number | "all">} */
export const NUMBER_OR_ALL = { what: 'a whole number or "all"', accepts: value => value === "all" || NUMBER.accepts(value) };
/** @type {Kind<boolean | "auto" | "no" | "yes">} */
export const SWITCH_OR_WORD = { what: "true, false or a string", accepts: value => SWITCH.accepts(value) || TEXT.accepts(value) };
/** @type {Kind<AbortSignal>} */
export const SIGNAL = { what: "an AbortSignal", accepts: value => value instanceof AbortSignal };
/** @type {Kind<(line: string) => void>} */
export const ON_LINE = { what: "a function", accepts: value => typeof value === "function" };
/** @type {Kind<(done: number, total: number) => void>} */
export const ON_STEP = { what: ON_LINE.what, accepts: ON_LINE.accepts };

/** @type {Kind<(piece: Uint8Array) => unknown>} */
export const ON_PIECE = { what: ON_LINE.what, accepts: ON_LINE.accepts };

/**
 * @template Value
 * @param {Kind<Value>} kind
 * @returns {Kind<Value | Value[]>}
 */
export function oneOrMany(kind) {
    return {
        what: `${kind.what}, or an array of them`,
        accepts: value => Array.isArray(value) ? Array.from(value).every(kind.accepts) : kind.accepts(value),
    };
}
