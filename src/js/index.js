// Reads and writes CMS envelopes.
import { callLibrary } from "./call.js";
import { CmsenvError } from "./error.js";
import { filterFor } from "./filter.js";
import { joined } from "./gathered.js";
import { useWasm } from "./instance.js";
import { keepLoaded } from "./keys.js";
import { isBytes, isStream } from "./kinds.js";
import * as tables from "./options.js";

export { CmsenvError, useWasm };

/**
 * A Uint8Array with an ArrayBuffer of its own, in words that every version of TypeScript takes.
 * @typedef {ReturnType<Uint8Array["slice"]>} Bytes
 */
/** @typedef {Uint8Array | ArrayBuffer | Blob | ReadableStream<Uint8Array>} Content */
/** @typedef {Content | string} Input a message, which may also be PEM text */
/** @typedef {import("./keys.js").LoadedFile} LoadedFile */
/** @typedef {import("./message.js").Message} Message */
/** @typedef {import("./reports.js").Inspection} Inspection */
/** @typedef {import("./reports.js").LintReport} LintReport */
/** @typedef {import("./reports.js").Dump} Dump */
/** @typedef {number | "all" | undefined} Which */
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
 * @param {Input} input
 * @returns {Uint8Array | ReadableStream<Uint8Array>}
 */
function bytesOrStream(input) {
    if (isBytes(input) || isStream(input)) return input;
    if (typeof input === "string") return new TextEncoder().encode(input);
    if (input instanceof Blob) return input.stream();
    if (Object.prototype.toString.call(input) === "[object ArrayBuffer]") return new Uint8Array(input);
    throw new TypeError("the input must be a Uint8Array, an ArrayBuffer, a Blob or a ReadableStream");
}

/**
 * @param {Input} input
 * @param {Work} work
 */
function resultOf(input, work) {
    return callLibrary({ ...work, input: bytesOrStream(input) });
}

/**
 * Returns a message for passwords, certificates (`to`) and a key-encryption key.
 * @param {Content} content
 * @param {EncryptOptions} options
 * @returns {Promise<Bytes>}
 */
export async function encrypt(content, options) {
    if (typeof content === "string") throw new TypeError("the content must be bytes, such as a Uint8Array, and not a string");
    const argument = content instanceof Blob ? content.size : Object(content).byteLength ?? UNKNOWN_SIZE;
    return resultOf(content, { operation: "seal", argument, options: checkedOptions(options, tables.ENCRYPT) });
}

/**
 * Returns the plaintext of a message in DER, PEM, a mail or another file.
 * @param {Input} message
 * @param {DecryptOptions} options
 * @returns {Promise<Bytes>}
 */
export async function decrypt(message, options) {
    return resultOf(message, { operation: "open", argument: EARLY, options: checkedOptions(options, tables.DECRYPT) });
}

/**
 * Takes every layer off a signed, compressed or encrypted message. No signature is verified.
 * @param {Input} message
 * @param {PeelOptions} [options]
 * @returns {Promise<Bytes>}
 */
export async function peel(message, options) {
    return resultOf(message, { operation: "open", argument: EARLY, options: { ...checkedOptions(options, tables.PEEL), ...PEELING } });
}

/**
 * Adds and removes recipients, and leaves the content alone.
 * @param {Input} message
 * @param {RewrapOptions} options
 * @returns {Promise<Bytes>}
 */
export async function rewrap(message, options) {
    return resultOf(message, { operation: "rewrap", argument: EARLY, options: checkedOptions(options, tables.REWRAP) });
}

/**
 * Encrypts the content anew, under a fresh key, for those who are added or kept.
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.REENCRYPT>} options
 * @returns {Promise<Bytes>}
 */
export async function reencrypt(message, options) {
    return resultOf(message, { operation: "reencrypt", argument: EARLY, options: checkedOptions(options, tables.REENCRYPT) });
}

/**
 * Returns a DER RecipientInfo that holds a content-encryption key for one recipient.
 * @param {Uint8Array} cek
 * @param {tables.OptionsOf<typeof tables.WRAP>} options
 * @returns {Promise<Bytes>}
 */
export async function wrap(cek, options) {
    if (!isBytes(cek)) throw new TypeError("the key must be a Uint8Array");
    return resultOf(new Uint8Array(), { operation: "wrap", options: { ...checkedOptions(options, tables.WRAP), cek } });
}

/**
 * Returns the content-encryption key of a RecipientInfo, or of a whole message.
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.UNWRAP>} options
 * @returns {Promise<Bytes>}
 */
export async function unwrap(message, options) {
    return resultOf(message, { operation: "unwrap", options: checkedOptions(options, tables.UNWRAP) });
}

/**
 * Reads a message, so that any field can be asked for. With `headOnly` it reads no further than to where the content starts.
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.PARSE>} [options]
 * @returns {Promise<Message>}
 */
export async function parse(message, options) {
    return resultOf(message, { operation: "parse", options: checkedOptions(options, tables.PARSE) });
}

// ---- Keys for many calls

/**
 * @param {"key" | "to"} name
 * @param {string | Uint8Array} file
 * @param {unknown} options
 */
async function load(name, file, options) {
    const { key, ...others } = checkedOptions({ ...Object(options), key: file }, { ...tables.LOAD, key: tables.DECRYPT.key });
    return keepLoaded(await resultOf(new Uint8Array(), { operation: "export", options: { ...others, [name]: key } }));
}

/**
 * Loads the private keys of a file, so that their passphrase is needed only once.
 * @param {string | Uint8Array} file in PEM, DER or PKCS #12
 * @param {tables.OptionsOf<typeof tables.LOAD>} [options]
 * @returns {Promise<LoadedFile>}
 */
export function loadKey(file, options) {
    return load("key", file, options);
}

/**
 * Loads those of a file's certificates and public keys that `to` would take.
 * @param {string | Uint8Array} file
 * @param {tables.OptionsOf<typeof tables.LOAD>} [options]
 * @returns {Promise<LoadedFile>}
 */
export function loadCertificate(file, options) {
    return load("to", file, options);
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
        await callLibrary({
            operation, options: { ...options, ...unwrapping, json: true }, input: bytesOrStream(message), write: piece => void pieces.push(piece),
        });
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
 * @template {Which} [Envelope=undefined]
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.INSPECT> & {envelope?: Envelope}} [options]
 * @returns {Promise<Envelope extends "all" ? Inspection[] : Inspection>}
 */
export async function inspect(message, options) {
    return report("inspect", message, checkedOptions(options, tables.INSPECT));
}

/**
 * Returns what does not conform, under `findings`.
 * @template {Which} [Envelope=undefined]
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.LINT> & {envelope?: Envelope}} [options]
 * @returns {Promise<Envelope extends "all" ? LintReport[] : LintReport>}
 */
export async function lint(message, options) {
    return report("lint", message, checkedOptions(options, tables.LINT));
}

/**
 * Returns every field as a tree. That of a broken message also has a `problem`.
 * @template {Which} [Envelope=undefined]
 * @param {Input} message
 * @param {tables.OptionsOf<typeof tables.DUMP> & {envelope?: Envelope}} [options]
 * @returns {Promise<Envelope extends "all" ? Dump[] : Dump>}
 */
export async function dump(message, options) {
    return report("dump", message, checkedOptions(options, tables.DUMP));
}

/**
 * Turns the result of dump() back into bytes, and mends the lengths after an edit.
 * @param {object} tree
 * @param {tables.OptionsOf<typeof tables.BUILD>} [options]
 * @returns {Promise<Bytes>}
 */
export async function build(tree, options) {
    if (typeof tree !== "object" || !tree || isBytes(tree)) throw new TypeError("the tree must be an object, as dump() gives");
    const json = new TextEncoder().encode(JSON.stringify(tree));
    return resultOf(json, { operation: "build", options: checkedOptions(options, tables.BUILD) });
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
