// What node:crypto does for the library.
import { ENCRYPT, hashName, store } from "./host_terms.js";
import { byWebCrypto } from "./host_web.js";
import { system } from "./platform.js";

// Longer derivations leave the thread free.
const MOST_ITERATIONS_IN_PLACE = 5000;

/**
 * Node makes a buffer for each result. The allocator uses small ones again, and maps large ones anew.
 * @type {(out: Uint8Array, cipher: any, input: Uint8Array) => void}
 */
function update(out, cipher, input) {
    const step = 64 << 10;
    for (let at = 0; at < input.length; at += step) store(out.subarray(at), cipher.update(input.subarray(at, at + step)));
}

/**
 * A loaded key or certificate keeps what Node has made of it.
 * @param {any} node
 * @param {import("./keys.js").Loaded[]} loaded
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
 * @param {import("./instance.js").Instance} instance
 * @returns {Record<string, import("./host_terms.js").Work>}
 */
export function byNode(node, instance) {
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
        streamsGcm() {},
        cbc(out, direction, key, iv, input) {
            const last = input.slice(-iv.length);
            update(out, start("cbc", direction, key, iv).setAutoPadding(false), input);
            iv.set(direction === ENCRYPT ? out.subarray(-iv.length) : last);
        },
        gcmStart: (_, direction, key, nonce, aad) =>
            instance.ciphers.push(start("gcm", direction, key, nonce).setAAD(aad || new Uint8Array())) - 1,
        gcmUpdate: (out, id, input) => update(out, instance.ciphers[id], input),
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
        pbkdf2: (out, hash, iterations, password, salt) => iterations > MOST_ITERATIONS_IN_PLACE
            ? byWebCrypto(instance).pbkdf2(out, hash, iterations, password, salt)
            : store(out, node.pbkdf2Sync(password, salt, iterations, out.length, hashName(hash).replace("-", ""))),
    };
}
