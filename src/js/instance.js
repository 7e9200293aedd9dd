// One instance of the WebAssembly module, which serves one call and is then wiped.
//
// The library reads, writes and derives keys through callbacks that cannot wait. Binaryen's Asyncify
// lets them: a callback that returns a promise unwinds the C stack, which is rewound when that settles.
import { isPromise } from "./kinds.js";
import { readWasm, webCrypto } from "./platform.js";

/** @typedef {(...numbers: number[]) => number | void | Promise<number | void>} Import */

const UNWINDING = 1, REWINDING = 2, SAVED_STACK_SIZE = 1 << 18;
const EBADF = 8; // WASI's answer to all that is not provided here

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/**
 * Gives the bytes of cmsenv.wasm, where that file cannot be loaded from beside the scripts.
 * @param {BufferSource} bytes
 * @returns {Promise<void>}
 */
export async function useWasm(bytes) {
    compiled = WebAssembly.compile(bytes);
    await compiled;
}

/** A failure to load is not kept, so that the next call tries again. */
async function compiledModule() {
    compiled = compiled || readWasm().then(WebAssembly.compile);
    try {
        return await compiled;
    } catch (failure) {
        compiled = undefined;
        throw failure;
    }
}

export class Instance {
    /** @param {AbortSignal} [signal] */
    constructor(signal) {
        this.signal = signal;
        /** @type {any} */
        this.exports = undefined;
        /** @type {Promise<number | void> | undefined} */
        this.pending = undefined;
        /** @type {number | void} */
        this.settled = undefined;
        this.savedStack = 0;
    }

    /** @param {Record<string, Import>} imports */
    async start(imports) {
        const crypto = await webCrypto();
        /** @type {Record<string | symbol, Import>} */
        const system = {
            random_get: (at, size) => {
                crypto.getRandomValues(this.bytes(at, size));
                return 0;
            },
            environ_sizes_get: (count, size) => {
                this.bytes(count, 4).fill(0);
                this.bytes(size, 4).fill(0);
                return 0;
            },
        };
        const wasi = new Proxy(system, { get: (known, name) => known[name] || (() => EBADF) });
        const host = Object.fromEntries(Object.entries(imports).map(([name, work]) => [name, this.mayWait(work)]));
        const instance = await WebAssembly.instantiate(await compiledModule(), { host, wasi_snapshot_preview1: wasi });
        this.exports = instance.exports;
        this.exports._initialize();
        this.savedStack = this.allocate(SAVED_STACK_SIZE);
        new Uint32Array(this.exports.memory.buffer, this.savedStack, 2)
            .set([this.savedStack + 8, this.savedStack + SAVED_STACK_SIZE]);
    }

    /**
     * @param {Import} work
     * @returns {Import}
     */
    mayWait(work) {
        return (...numbers) => {
            if (this.exports.asyncify_get_state() === REWINDING) {
                this.exports.asyncify_stop_rewind();
                return this.settled;
            }
            this.signal?.throwIfAborted();
            const result = work(...numbers);
            if (!isPromise(result)) return result;
            this.pending = result;
            this.exports.asyncify_start_unwind(this.savedStack);
            return 0;
        };
    }

    /** @returns {Promise<number | void>} */
    settleUnlessAborted() {
        const { signal, pending } = this;
        return new Promise((resolve, reject) => {
            const abort = () => reject(signal?.reason);
            signal?.addEventListener("abort", abort);
            if (signal?.aborted) abort();
            pending?.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
        });
    }

    /**
     * After an exception, the instance is good for nothing but wipe().
     * @param {string} name
     * @param {number[]} numbers
     * @returns {Promise<number>}
     */
    async call(name, ...numbers) {
        let result = this.exports[name](...numbers);
        while (this.exports.asyncify_get_state() === UNWINDING) {
            this.exports.asyncify_stop_unwind();
            this.settled = await this.settleUnlessAborted();
            this.exports.asyncify_start_rewind(this.savedStack);
            result = this.exports[name](...numbers);
        }
        return result;
    }

    /**
     * Addresses arrive as signed numbers. The view lasts until the module next runs.
     * @param {number} at
     * @param {number} [size]
     */
    bytes(at, size) {
        return new Uint8Array(this.exports.memory.buffer, at >>> 0, size);
    }

    /** @param {number} at */
    text(at) {
        return new TextDecoder().decode(this.bytes(at, this.bytes(at).indexOf(0)));
    }

    /**
     * @param {number} size
     * @returns {number}
     */
    allocate(size) {
        const at = size < 2 ** 31 ? this.exports.malloc(size) : 0;
        if (!at) throw new RangeError("cmsenv is out of memory");
        return at;
    }

    /**
     * Returns the address and the size of a copy, which a zero byte follows; or two zeros.
     * @param {Uint8Array | string | undefined} value
     * @returns {[number, number]}
     */
    copyIn(value) {
        if (value === undefined) return [0, 0];
        const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
        const at = this.allocate(bytes.length + 1), copy = this.bytes(at, bytes.length + 1);
        copy.set(bytes);
        copy[bytes.length] = 0;
        if (bytes !== value) bytes.fill(0);
        return [at, bytes.length];
    }

    wipe() {
        if (this.exports) this.bytes(0).fill(0);
        this.exports = undefined;
    }
}
