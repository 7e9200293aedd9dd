// Reads and writes CMS envelopes.
import { callLibrary } from "./call.js";
import { CmsenvError } from "./error.js";
import { filterFor } from "./filter.js";
import { useWasm } from "./instance.js";
import { isBytes, isStream } from "./kinds.js";
import * as tables from "./options.js";

export { CmsenvError, useWasm };

/** @typedef {Uint8Array | ReadableStream<Uint8Array>} Input */
/** @typedef {import("./filter.js").Filter} Filter */
/** @typedef {Omit<import("./call.js").Call, "input" | "write">} Work */
/** @typedef {tables.OptionsOf<typeof tables.ENCRYPT>} EncryptOptions */
/** @typedef {tables.OptionsOf<typeof tables.DECRYPT>} DecryptOptions */
/** @typedef {tables.OptionsOf<typeof tables.PEEL>} PeelOptions */
/** @typedef {tables.OptionsOf<typeof tables.REWRAP>} RewrapOptions */

const VERIFIED = 0, EARLY = 1, UNKNOWN_SIZE = -1, MALFORMED = 3;
const PEELING = { peel: true, requireEnvelope: false };
const { checkedOptions } = tables;

// ---- In memory

/**
 * Adds the output to some pieces, which nobody sees before the end.
 * @param {Uint8Array[]} pieces
 * @param {Input} input
 * @param {Work} work
 */
function gather(pieces, input, work) {
    if (!isBytes(input) && !isStream(input)) throw new TypeError("the input must be a Uint8Array or a ReadableStream");
    return callLibrary({ ...work, input, write: piece => void pieces.push(piece) });
}

/** @param {Uint8Array[]} pieces */
function joined(pieces) {
    const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
    let at = 0;
    for (const piece of pieces) {
        whole.set(piece, at);
        at += piece.length;
    }
    return whole;
}

/**
 * @param {Input} input
 * @param {Work} work
 */
async function bytesFrom(input, work) {
    /** @type {Uint8Array[]} */
    const pieces = [];
    try {
        await gather(pieces, input, work);
        return joined(pieces);
    } finally {
        for (const piece of pieces) piece.fill(0);
    }
}

/**
 * Returns a message for passwords, certificates (`to`) and a key-encryption key.
 * @param {Input} content
 * @param {EncryptOptions} options
 * @returns {Promise<Uint8Array>}
 */
export async function encrypt(content, options) {
    const argument = isBytes(content) ? content.length : UNKNOWN_SIZE;
    return bytesFrom(content, { operation: "seal", argument, options: checkedOptions(options, tables.ENCRYPT) });
}

/**
 * Returns the plaintext of a message in DER, PEM, a mail or another file.
 * @param {Input} message
 * @param {DecryptOptions} options
 * @returns {Promise<Uint8Array>}
 */
export async function decrypt(message, options) {
    return bytesFrom(message, { operation: "open", argument: EARLY, options: checkedOptions(options, tables.DECRYPT) });
}

/**
 * Takes every layer off a signed, compressed or encrypted message. No signature is verified.
 * @param {Input} message
 * @param {PeelOptions} [options]
 * @returns {Promise<Uint8Array>}
 */
export async function peel(message, options) {
    return bytesFrom(message, { operation: "open", argument: EARLY, options: { ...checkedOptions(options, tables.PEEL), ...PEELING } });
}

/**
 * Adds and removes recipients, and leaves the content alone.
 * @param {Input} message
 * @param {RewrapOptions} options
 * @returns {Promise<Uint8Array>}
 */
export async function rewrap(message, options) {
    return bytesFrom(message, { operation: "rewrap", argument: EARLY, options: checkedOptions(options, tables.REWRAP) });
}

/**
 * Returns a DER RecipientInfo that holds a content-encryption key for one recipient.
 * @param {Uint8Array} cek
 * @param {tables.OptionsOf<typeof tables.WRAP>} options
 * @returns {Promise<Uint8Array>}
 */
export async function wrap(cek, options) {
    if (!isBytes(cek)) throw new TypeError("the key must be a Uint8Array");
    return bytesFrom(new Uint8Array(), { operation: "wrap", options: { ...checkedOptions(options, tables.WRAP), cek } });
}

/**
 * Returns the content-encryption key of a RecipientInfo, or of a whole message.
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.UNWRAP>} options
 * @returns {Promise<Uint8Array>}
 */
export async function unwrap(message, options) {
    return bytesFrom(message, { operation: "unwrap", options: checkedOptions(options, tables.UNWRAP) });
}

// ---- Reports

/**
 * What a report tells of is no exception.
 * @param {"inspect" | "lint" | "dump"} operation
 * @param {Input} message
 * @param {Record<string, any>} options
 */
async function report(operation, message, options) {
    /** @type {Uint8Array[]} */
    const pieces = [];
    const unwrapping = ["password", "kek", "key"].some(name => name in options) ? { unwrap: true } : {};
    try {
        await gather(pieces, message, { operation, options: { ...options, ...unwrapping, json: true } });
    } catch (error) {
        if (!(error instanceof CmsenvError)) throw error;
        const isFinding = error.status === MALFORMED && operation !== "inspect" && pieces.length > 0;
        if (!isFinding && error.reason !== "envelopes-failed") throw error;
    }
    const text = new TextDecoder().decode(joined(pieces));
    return options.envelope === "all" ? text.split("\n").filter(Boolean).map(line => JSON.parse(line)) : JSON.parse(text);
}

/**
 * Describes a message's cipher and recipients, as `cmsenv inspect --json` does. With
 * `envelope: "all"`, this and the next two give an array.
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.INSPECT>} [options]
 * @returns {Promise<any>}
 */
export async function inspect(message, options) {
    return report("inspect", message, checkedOptions(options, tables.INSPECT));
}

/**
 * Returns what does not conform, under `findings`.
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.LINT>} [options]
 * @returns {Promise<any>}
 */
export async function lint(message, options) {
    return report("lint", message, checkedOptions(options, tables.LINT));
}

/**
 * Returns every field as a tree. That of a broken message also has a `problem`.
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.DUMP>} [options]
 * @returns {Promise<any>}
 */
export async function dump(message, options) {
    return report("dump", message, checkedOptions(options, tables.DUMP));
}

/**
 * Turns the result of dump() back into bytes, and mends the lengths after an edit.
 * @param {object} tree
 * @param {tables.OptionsOf<typeof tables.BUILD>} [options]
 * @returns {Promise<Uint8Array>}
 */
export async function build(tree, options) {
    if (typeof tree !== "object" || !tree || isBytes(tree)) throw new TypeError("the tree must be an object, as dump() gives");
    const json = new TextEncoder().encode(JSON.stringify(tree));
    return bytesFrom(json, { operation: "build", options: checkedOptions(options, tables.BUILD) });
}

// ---- Streams, in constant memory

/**
 * Encrypts, for `pipeThrough`. With the content's `size` the message is DER; without, it has indefinite lengths.
 * @param {EncryptOptions & {size?: number}} options
 * @returns {Filter}
 */
export function encryptStream(options) {
    const { size = UNKNOWN_SIZE, ...rest } = checkedOptions(options, { ...tables.ENCRYPT, ...tables.SIZE });
    return filterFor({ operation: "seal", argument: size, options: rest });
}

/**
 * Decrypts, for `pipeThrough`. Authenticated content comes out only after its tag is checked. With
 * `unverified` it comes at once, and must be discarded if the stream fails.
 * @param {DecryptOptions & {unverified?: boolean}} options
 * @returns {Filter}
 */
export function decryptStream(options) {
    const { unverified, ...rest } = checkedOptions(options, { ...tables.DECRYPT, ...tables.UNVERIFIED });
    return filterFor({ operation: "open", argument: unverified ? EARLY : VERIFIED, options: rest });
}

/**
 * Peels in the same way.
 * @param {PeelOptions & {unverified?: boolean}} [options]
 * @returns {Filter}
 */
export function peelStream(options) {
    const { unverified, ...rest } = checkedOptions(options, { ...tables.PEEL, ...tables.UNVERIFIED });
    return filterFor({ operation: "open", argument: unverified ? EARLY : VERIFIED, options: { ...rest, ...PEELING } });
}

/**
 * Rewraps, for `pipeThrough`. Nothing comes out until the key has been proved against the content.
 * @param {RewrapOptions} options
 * @returns {Filter}
 */
export function rewrapStream(options) {
    return filterFor({ operation: "rewrap", argument: VERIFIED, options: checkedOptions(options, tables.REWRAP) });
}
