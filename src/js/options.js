// The options of each function. Those here are handled in call.js, and those of settings.js go to the library.
import { BYTES, FILE, INPUT, NUMBER, ON_LINE, ON_PIECE, ON_STEP, SIGNAL, SWITCH, TEXT_OR_BYTES, oneOrMany } from "./kinds.js";
import * as settings from "./settings.js";

/**
 * @template Table
 * @typedef {{[Name in keyof Table]?: Table[Name] extends import("./kinds.js").Kind<infer Value> ? Value : never}} OptionsOf
 */

const FILES = oneOrMany(FILE), PASSWORDS = oneOrMany(TEXT_OR_BYTES);
const SEALING = { originator: FILES, detach: ON_PIECE };
const ALWAYS = { signal: SIGNAL, onNotice: ON_LINE, onProgress: ON_STEP };
const SECRETS = { ...ALWAYS, password: PASSWORDS, keyPassword: TEXT_OR_BYTES, kek: BYTES, kekId: BYTES, onTrace: ON_LINE };
const CREDENTIALS = { ...SECRETS, key: FILES, certificate: FILE };
const OPENING = { ...CREDENTIALS, cek: BYTES, content: INPUT };
const REWRITING = {
    ...OPENING, addPassword: PASSWORDS, addTo: FILES, addKek: BYTES, addKekId: BYTES, remove: oneOrMany(NUMBER), removeTo: FILES,
    removePassword: PASSWORDS, keep: FILES,
};

export const ENCRYPT = { ...settings.ENCRYPT, ...SECRETS, ...SEALING, to: FILES, cek: BYTES };
export const DECRYPT = { ...settings.DECRYPT, ...OPENING };
export const PEEL = { ...settings.PEEL, ...OPENING };
export const REWRAP = { ...settings.REWRAP, ...REWRITING };
export const REENCRYPT = { ...settings.REENCRYPT, ...REWRITING, ...SEALING, newCek: BYTES };
export const PARSE = { ...settings.PARSE, ...ALWAYS };
export const LOAD = {
    ...ALWAYS, keyPassword: TEXT_OR_BYTES, maxIterations: NUMBER, maxScryptMemory: NUMBER, maxMetadata: NUMBER,
};
export const WRAP = { ...settings.WRAP, ...SECRETS, to: FILES };
export const UNWRAP = { ...settings.UNWRAP, ...CREDENTIALS };
export const INSPECT = { ...settings.INSPECT, ...ALWAYS, cert: FILES };
export const LINT = { ...settings.LINT, ...CREDENTIALS };
export const DUMP = { ...settings.DUMP, ...CREDENTIALS };
export const BUILD = { ...settings.BUILD, ...ALWAYS };
export const SIZE = { size: NUMBER };
export const UNVERIFIED = { unverified: SWITCH };

/** Each of these has no effect without one of the others. */
const PARTNERS = { kekId: ["kek"], addKekId: ["addKek"], certificate: ["key"], keyPassword: ["key", "to", "addTo", "keep", "removeTo", "originator"] };

/**
 * Returns a copy without what is undefined. An error never shows a value, which may be a secret.
 * @param {unknown} options
 * @param {Record<string, import("./kinds.js").Kind<any>>} table
 * @returns {Record<string, any>}
 */
export function checkedOptions(options, table) {
    if (options !== undefined && Object.prototype.toString.call(options) !== "[object Object]")
        throw new TypeError("the options must be an object");
    const given = Object.fromEntries(Object.entries(Object(options)).filter(([, value]) => value !== undefined));
    for (const [name, value] of Object.entries(given)) {
        if (!Object.prototype.hasOwnProperty.call(table, name))
            throw new TypeError(`there is no option ${JSON.stringify(name)} here; there are ${Object.keys(table).sort().join(", ")}`);
        if (!table[name].accepts(value)) throw new TypeError(`${name} must be ${table[name].what}`);
    }
    for (const [name, partners] of Object.entries(PARTNERS))
        if (name in given && !partners.some(partner => partner in given))
            throw new TypeError(`${name} has no effect without ${partners.filter(each => each in table).join(" or ")}`);
    if ("certificate" in given && [given.key].flat().length !== 1) throw new TypeError("certificate belongs to one key");
    return given;
}
