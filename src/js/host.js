// Hands the library's cryptography to the host, which is many times as fast.
import { byNode } from "./host_node.js";
import { DECLINED } from "./host_terms.js";
import { byWebCrypto } from "./host_web.js";
import { isPromise } from "./kinds.js";
import { system } from "./platform.js";

/**
 * Each argument is an address and a size, or zero and a number.
 * @param {import("./instance.js").Instance} instance
 * @returns {import("./instance.js").Import}
 */
export function hostImport(instance) {
    const works = system.nodeCrypto ? byNode(system.nodeCrypto, instance) : byWebCrypto(instance);
    return (name, at, size, given, count) => {
        const work = works[instance.text(name)], words = new Uint32Array(instance.exports.memory.buffer, given >>> 0, 2 * count);
        if (!work) return DECLINED;
        const out = instance.bytes(at, size), values = [];
        for (let word = 0; word < words.length; word += 2)
            values.push(words[word] ? instance.bytes(words[word], words[word + 1]) : words[word + 1]);
        try {
            const result = work(out, ...values);
            if (!isPromise(result)) return result || 0;
            // A call that was aborted meanwhile has wiped its memory already.
            return result.then(number => number || 0, () => DECLINED).finally(() => instance.exports || out.fill(0));
        } catch {
            return DECLINED;
        }
    };
}
