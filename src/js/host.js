// The cryptography that the host does for the library, many times as fast. Each function stores its result, or
// returns a number. If it throws, the library does the work itself.
import { isPromise } from "./kinds.js";
import { system } from "./platform.js";

/** @typedef {import("./instance.js").Instance} Instance */
/** @typedef {import("./keys.js").Loaded} Loaded */
/** @typedef {(out: Uint8Array, ...given: any[]) => number | void | Promise<void>} Work */

const DECLINED = -1, ENCRYPT = 1;
// Longer derivations leave the thread free.
const MOST_ITERATIONS_IN_PLACE = 5000;

/** @type {(out: Uint8Array, result: Uint8Array) => void} */
function store(out, result) {
    out.set(result);
    result.fill(0);
}

/**
 * @param {Instance} instance
 * @returns {(out: Uint8Array, bits: number, iterations: number, password: Uint8Array, salt: Uint8Array) => Promise<void>}
 */
const pbkdf2ByWebCrypto = instance => async (out, bits, iterations, password, salt) => {
    const { subtle } = system.webCrypto;
    const parameters = { name: "PBKDF2", hash: bits === 160 ? "SHA-1" : `SHA-${bits}`, iterations, salt: salt.slice() };
    const size = out.length, key = await subtle.importKey("raw", password, "PBKDF2", false, ["deriveBits"]);
    const derived = new Uint8Array(await subtle.deriveBits(parameters, key, 8 * size));
    store(instance.exports ? out : derived, derived);
};

/**
 * A loaded key or certificate keeps what Node has made of it.
 * @param {any} node
 * @param {Loaded[]} loaded
 * @param {Record<string, Uint8Array>} numbers
 */
function rsaKey(node, loaded, numbers) {
    /** @param {Uint8Array} bytes */
    const text = bytes => system.bufferOf(bytes).toString("base64url");
    const name = `${text(numbers.n)} ${text(numbers.e)} ${"d" in numbers}`;
    const owner = loaded.find(each => system.bufferOf(each.bytes).includes(numbers.d || numbers.n));
    let key = owner?.prepared.get(name);
    if (!key) {
        const jwk = Object.fromEntries(Object.entries(numbers).map(([part, bytes]) => [part, text(bytes)]));
        key = /** @type {object} */ (node[numbers.d ? "createPrivateKey" : "createPublicKey"]({ format: "jwk", key: { kty: "RSA", ...jwk } }));
        owner?.prepared.set(name, key);
    }
    return { key, padding: node.constants.RSA_NO_PADDING };
}

/**
 * @param {any} node its module of cryptography
 * @param {Instance} instance
 * @returns {Record<string, Work>}
 */
function byNode(node, instance) {
    /** @type {(mode: string, direction: number, key: Uint8Array, iv: Uint8Array) => any} */
    const start = (mode, direction, key, iv) =>
        node[direction === ENCRYPT ? "createCipheriv" : "createDecipheriv"](`aes-${8 * key.length}-${mode}`, key, iv);
    /** @type {(curve: number, scalar: Uint8Array) => any} */
    const ecdh = (curve, scalar) => {
        const own = node.createECDH(["", "prime256v1", "secp384r1", "secp521r1"][curve]);
        own.setPrivateKey(scalar);
        return own;
    };
    return {
        ciphers() {},
        cbc(out, direction, key, iv, input) {
            const last = input.slice(-iv.length);
            store(out, start("cbc", direction, key, iv).setAutoPadding(false).update(input));
            iv.set(direction === ENCRYPT ? out.subarray(-iv.length) : last);
        },
        gcmStart: (_, direction, key, nonce, aad) =>
            instance.ciphers.push(start("gcm", direction, key, nonce).setAAD(aad || new Uint8Array())) - 1,
        gcmUpdate: (out, id, input) => store(out, instance.ciphers[id].update(input)),
        gcmTag(out, id) {
            instance.ciphers[id].final();
            out.set(instance.ciphers[id].getAuthTag());
        },
        gcmVerify: (_, id, tag) => void instance.ciphers[id].setAuthTag(tag).final(),
        rsaPublic: (out, input, n, e) => store(out, node.publicEncrypt(rsaKey(node, instance.loaded, { n, e }), input)),
        rsaPrivate: (out, input, n, e, d, p, q, dp, dq, qi) =>
            store(out, node.privateDecrypt(rsaKey(node, instance.loaded, { n, e, d, p, q, dp, dq, qi }), input)),
        ecPublic: (out, curve, scalar) => out.set(ecdh(curve, scalar).getPublicKey()),
        ecAgree: (out, curve, scalar, peer) => store(out, ecdh(curve, scalar).computeSecret(peer)),
        pbkdf2: (out, bits, iterations, password, salt) => iterations > MOST_ITERATIONS_IN_PLACE
            ? pbkdf2ByWebCrypto(instance)(out, bits, iterations, password, salt)
            : store(out, node.pbkdf2Sync(password, salt, iterations, out.length, bits === 160 ? "sha1" : `sha${bits}`)),
    };
}

/**
 * Each argument is an address and a size, or zero and a number.
 * @param {Instance} instance
 * @returns {import("./instance.js").Import}
 */
export function hostImport(instance) {
    /** @type {Record<string, Work>} */
    const works = system.nodeCrypto ? byNode(system.nodeCrypto, instance) : { pbkdf2: pbkdf2ByWebCrypto(instance) };
    return (name, out, size, given, count) => {
        const work = works[instance.text(name)], words = new Uint32Array(instance.exports.memory.buffer, given >>> 0, 2 * count);
        if (!work) return DECLINED;
        const values = [];
        for (let at = 0; at < words.length; at += 2) values.push(words[at] ? instance.bytes(words[at], words[at + 1]) : words[at + 1]);
        try {
            const result = work(instance.bytes(out, size), ...values);
            return isPromise(result) ? result.then(() => 0, () => DECLINED) : result || 0;
        } catch {
            return DECLINED;
        }
    };
}
