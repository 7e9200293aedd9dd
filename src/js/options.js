// The options of each function, with their types. Those in lower camel case that are not handled in
// call.js go to the library, under the command's name for them.

/**
 * @template Value
 * @typedef {{what: string, accepts: (value: unknown) => boolean, sample?: Value}} Kind
 */

/**
 * @template Table
 * @typedef {{[Name in keyof Table]?: Table[Name] extends Kind<infer Value> ? Value : never}} OptionsOf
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
const TEXT = { what: "a string", accepts: value => isText(value) && !value.includes("\0") };
/** @type {Kind<number>} */
const NUMBER = { what: "a whole number", accepts: value => Number.isSafeInteger(value) && Number(value) >= 0 };
/** @type {Kind<boolean>} */
const SWITCH = { what: "true or false", accepts: value => typeof value === "boolean" };
/** @type {Kind<Uint8Array>} */
const BYTES = { what: "a Uint8Array", accepts: isBytes };
/** @type {Kind<string | Uint8Array>} */
const TEXT_OR_BYTES = { what: "a string or a Uint8Array", accepts: value => isText(value) || isBytes(value) };
/** @type {Kind<Uint8Array | ReadableStream<Uint8Array>>} */
const INPUT = { what: "a Uint8Array or a ReadableStream", accepts: value => isBytes(value) || isStream(value) };
/** @type {Kind<number | "all">} */
const NUMBER_OR_ALL = { what: 'a whole number or "all"', accepts: value => value === "all" || NUMBER.accepts(value) };
/** @type {Kind<AbortSignal>} */
const SIGNAL = { what: "an AbortSignal", accepts: value => value instanceof AbortSignal };
/** @type {Kind<(line: string) => void>} */
const ON_LINE = { what: "a function", accepts: value => typeof value === "function" };
/** @type {Kind<(done: number, total: number) => void>} */
const ON_STEP = { what: ON_LINE.what, accepts: ON_LINE.accepts };

/**
 * @template Value
 * @param {Kind<Value>} kind
 * @returns {Kind<Value | Value[]>}
 */
function oneOrMany(kind) {
    return {
        what: `${kind.what}, or an array of them`,
        accepts: value => Array.isArray(value) ? Array.from(value).every(kind.accepts) : kind.accepts(value),
    };
}

const ALWAYS = {
    signal: SIGNAL, onNotice: ON_LINE, onProgress: ON_STEP, syntax: TEXT, engine: TEXT, layers: TEXT, optionNames: TEXT,
    maxDepth: NUMBER, maxMetadata: NUMBER, maxRecipients: NUMBER, maxIterations: NUMBER, maxScryptMemory: NUMBER,
    maxSearch: NUMBER, maxLayers: NUMBER, maxInflation: NUMBER,
};
const SECRETS = { password: oneOrMany(TEXT_OR_BYTES), keyPassword: TEXT_OR_BYTES, kek: BYTES, kekId: BYTES, onTrace: ON_LINE };
const CREDENTIALS = { ...SECRETS, key: oneOrMany(TEXT_OR_BYTES), certificate: TEXT_OR_BYTES, allowRsaPkcs1: SWITCH };
const WRAPPING = {
    profile: TEXT, allowLegacy: SWITCH, kdf: TEXT, prf: TEXT, iterations: NUMBER, scryptCost: NUMBER, saltSize: NUMBER,
    kekCipher: TEXT, pwri: TEXT, rsa: TEXT, oaepHash: TEXT, oaepMaskHash: TEXT, oaepLabel: BYTES, kemKdf: TEXT,
    ecdh: TEXT, wrap: TEXT, ukm: BYTES, keyid: SWITCH,
};
const RECIPIENTS = { ...SECRETS, ...WRAPPING, to: oneOrMany(TEXT_OR_BYTES) };
const READING = { ...ALWAYS, inputName: TEXT, search: SWITCH, envelope: NUMBER };
const OPENING = { ...READING, ...CREDENTIALS, cek: BYTES, content: INPUT, requireAuth: SWITCH, allowLegacy: SWITCH, dryRun: SWITCH };
const REPORTING = { ...READING, envelope: NUMBER_OR_ALL };

export const ENCRYPT = Object.freeze({
    ...ALWAYS, ...RECIPIENTS, cek: BYTES, cipher: TEXT, deriveCek: SWITCH, format: TEXT, header: oneOrMany(TEXT), mail: SWITCH,
});
export const DECRYPT = Object.freeze({ ...OPENING, peel: SWITCH });
export const PEEL = Object.freeze(OPENING);
export const REWRAP = Object.freeze({
    ...OPENING, ...WRAPPING, envelope: NUMBER_OR_ALL, addPassword: oneOrMany(TEXT_OR_BYTES), addTo: oneOrMany(TEXT_OR_BYTES),
    addKek: BYTES, addKekId: BYTES, remove: oneOrMany(NUMBER), removeTo: oneOrMany(TEXT_OR_BYTES), replace: SWITCH,
    removePassword: oneOrMany(TEXT_OR_BYTES), keep: oneOrMany(TEXT_OR_BYTES), dropOthers: SWITCH, skipUnopened: SWITCH,
});
export const WRAP = Object.freeze({ ...ALWAYS, ...RECIPIENTS, salt: BYTES, iv: BYTES, padding: BYTES });
export const UNWRAP = Object.freeze({ ...READING, ...CREDENTIALS });
export const INSPECT = Object.freeze({ ...REPORTING, cert: oneOrMany(TEXT_OR_BYTES) });
export const LINT = Object.freeze({ ...REPORTING, ...CREDENTIALS, audit: SWITCH });
export const DUMP = Object.freeze({ ...REPORTING, ...CREDENTIALS });
export const BUILD = Object.freeze(ALWAYS);
export const SIZE = Object.freeze({ size: NUMBER });
export const UNVERIFIED = Object.freeze({ unverified: SWITCH });

/** Each of these has no effect without one of the others. */
const PARTNERS = { kekId: ["kek"], addKekId: ["addKek"], certificate: ["key"], keyPassword: ["key", "to", "addTo", "keep", "removeTo"] };

/**
 * Returns a copy without what is undefined. An error never shows a value, which may be a secret.
 * @param {unknown} options
 * @param {Record<string, Kind<any>>} table
 * @returns {Record<string, any>}
 */
export function checkedOptions(options, table) {
    if (options !== undefined && Object.prototype.toString.call(options) !== "[object Object]")
        throw new TypeError("the options must be an object");
    const given = Object.fromEntries(Object.entries(Object(options)).filter(([, value]) => value !== undefined));
    for (const [name, value] of Object.entries(given)) {
        if (!Object.keys(table).includes(name))
            throw new TypeError(`there is no option ${JSON.stringify(name)} here; there are ${Object.keys(table).sort().join(", ")}`);
        if (!table[name].accepts(value)) throw new TypeError(`${name} must be ${table[name].what}`);
    }
    for (const [name, partners] of Object.entries(PARTNERS))
        if (name in given && !partners.some(partner => partner in given))
            throw new TypeError(`${name} has no effect without ${partners.filter(each => each in table).join(" or ")}`);
    if ("certificate" in given && [given.key].flat().length !== 1) throw new TypeError("certificate belongs to one key");
    return given;
}
