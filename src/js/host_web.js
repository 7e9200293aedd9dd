// What Web Crypto does for the library. It lacks raw RSA, and takes each input whole.
import { joined } from "./gathered.js";
import { DECLINED, ENCRYPT, hashName, store } from "./host_terms.js";
import { system } from "./platform.js";

/** @typedef {import("./instance.js").Instance} Instance */
/** @typedef {import("./host_terms.js").Work} Work */

const BLOCK = 16, TAG = 16;
// The library ciphers less than this in the time that a promise of Web Crypto takes.
const LEAST_CONTENT = 16 << 10;
// The module holds whole content once more, and its memory has a limit.
const MOST_WHOLE = 256 << 20;

/**
 * @param {"encrypt" | "decrypt"} verb
 * @param {AesCbcParams | AesGcmParams} parameters
 * @param {Uint8Array} key
 * @param {Uint8Array} input
 */
async function aes(verb, parameters, key, input) {
    const { subtle } = system.webCrypto;
    return new Uint8Array(await subtle[verb](parameters, await subtle.importKey("raw", key, parameters.name, false, [verb]), input));
}

/**
 * Web Crypto always pads. So the padding is dropped from its ciphertext, and some is added to ours.
 * @type {(out: Uint8Array, direction: number, key: Uint8Array, iv: Uint8Array, input: Uint8Array) => Promise<void>}
 */
async function cbc(out, direction, key, iv, input) {
    const name = "AES-CBC";
    if (direction === ENCRYPT) {
        out.set((await aes("encrypt", { name, iv }, key, input)).subarray(0, -BLOCK));
        iv.set(out.subarray(-BLOCK));
    } else {
        const last = input.slice(-BLOCK), padding = await aes("encrypt", { name, iv: last }, key, new Uint8Array());
        store(out, await aes("decrypt", { name, iv }, key, joined([input, padding])));
        iv.set(last);
    }
}

/**
 * Runs GCM at once, and keeps the output and the tag for the library to fetch.
 * @param {Instance} instance
 * @param {number} direction
 * @param {Uint8Array[]} given
 */
async function gcm(instance, direction, ...[key, iv, aad, whole, stated]) {
    const parameters = { name: "AES-GCM", iv, additionalData: aad || new Uint8Array() };
    if (direction === ENCRYPT) {
        const sealed = await aes("encrypt", parameters, key, whole);
        return instance.ciphers.push({ unsent: sealed.subarray(0, -TAG), tag: sealed.subarray(-TAG) }) - 1;
    }
    if (stated.length !== TAG) return DECLINED;
    const tag = stated.slice(), unsent = await aes("decrypt", parameters, key, joined([whole, tag]));
    if (!instance.exports) unsent.fill(0);
    return instance.ciphers.push({ unsent, tag }) - 1;
}

/** @param {Uint8Array} number */
function jwkNumber(number) {
    const digits = number.subarray(number.findIndex(Boolean));
    return btoa(String.fromCharCode(...digits)).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");
}

/** @type {(out: Uint8Array, input: Uint8Array, hash: number, label: Uint8Array, ...numbers: Uint8Array[]) => Promise<number>} */
async function oaep(out, input, hash, label, ...numbers) {
    const { subtle } = system.webCrypto, name = "RSA-OAEP", [n, e, d, p, q, dp, dq, qi] = numbers.map(jwkNumber);
    const key = await subtle.importKey("jwk", { kty: "RSA", n, e, d, p, q, dp, dq, qi }, { name, hash: hashName(hash) }, false, ["decrypt"]);
    const cek = new Uint8Array(await subtle.decrypt(label.length ? { name, label } : { name }, key, input));
    store(out, cek.subarray(0, out.length));
    cek.fill(0);
    return cek.length > out.length ? DECLINED : cek.length;
}

/** @type {(out: Uint8Array, hash: number, iterations: number, password: Uint8Array, salt: Uint8Array) => Promise<void>} */
async function pbkdf2(out, hash, iterations, password, salt) {
    const { subtle } = system.webCrypto, parameters = { name: "PBKDF2", hash: hashName(hash), iterations, salt: salt.slice() };
    const key = await subtle.importKey("raw", password, "PBKDF2", false, ["deriveBits"]);
    store(out, new Uint8Array(await subtle.deriveBits(parameters, key, 8 * out.length)));
}

/**
 * @param {Instance} instance
 * @returns {Record<string, Work>}
 */
export function byWebCrypto(instance) {
    return {
        cbc: (out, direction, key, iv, input) => input.length < LEAST_CONTENT ? DECLINED : cbc(out, direction, key, iv, input),
        takesWhole: (_, size) => system.webCrypto.subtle && size <= Math.min(instance.heldSize, MOST_WHOLE) ? 0 : DECLINED,
        gcmStart: (_, direction, key, iv, aad, whole, tag) =>
            whole.length >= LEAST_CONTENT ? gcm(instance, direction, key, iv, aad, whole, tag) : DECLINED,
        gcmUpdate(out, id) {
            const cipher = instance.ciphers[id];
            store(out, cipher.unsent.subarray(0, out.length));
            cipher.unsent = cipher.unsent.subarray(out.length);
        },
        gcmTag: (out, id) => out.set(instance.ciphers[id].tag),
        oaep,
        pbkdf2,
    };
}
