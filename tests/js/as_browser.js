// Leaves the package only Web Crypto, as a browser does, and counts what that finishes.
import { webcrypto } from "node:crypto";
import { system } from "./node_modules/cmsenv/platform.js";

/** The names of the algorithms that have encrypted or decrypted. */
export const finished = [];

const subtle = new Proxy(webcrypto.subtle, {
    get: (own, verb) => async (...given) => {
        const result = await own[verb](...given);
        if (verb.endsWith("crypt")) finished.push(given[0].name);
        return result;
    },
});
const webCrypto = { subtle, getRandomValues: bytes => webcrypto.getRandomValues(bytes) };
Object.defineProperty(globalThis, "crypto", { value: webCrypto });
Object.defineProperty(system, "nodeCrypto", { get: () => undefined, set() {} });
