// An instance of the WebAssembly module. It serves one call at a time, and is wiped after each.
//
// The library reads, writes and derives keys through callbacks that cannot wait. Binaryen's Asyncify
// lets them: a callback that returns a promise unwinds the C stack, which is rewound when that settles.
import { hostImport } from "./host.js";
import { isPromise } from "./kinds.js";
import { compileWasm, loadSystem, system } from "./platform.js";

/** @typedef {(...numbers: number[]) => number | void | Promise<number | void>} Import */

const UNWINDING = 1, REWINDING = 2, SAVED_STACK_SIZE = 1 << 18;
const EBADF = 8; // WASI's answer to all that is not provided here

const PAGE = 4096, USUAL_HEAP = 5 << 17, MOST_IDLE = 4;
const encoder = new TextEncoder(), decoder = new TextDecoder();

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;
/** @type {Instance[]} */
const idle = [];

/**
 * Gives cmsenv.wasm, as bytes or compiled, where that file cannot be loaded from beside the scripts.
 * @param {BufferSource | WebAssembly.Module} wasm
 * @returns {Promise<void>}
 */
export async function useWasm(wasm) {
    idle.length = 0;
    compiled = wasm instanceof WebAssembly.Module ? Promise.resolve(wasm) : WebAssembly.compile(wasm);
    await compiled;
}

/** A failure to load is not kept, so that the next call tries again. */
async function compiledModule() {
    compiled = compiled || compileWasm();
    try {
        return await compiled;
    } catch (failure) {
        compiled = undefined;
        throw failure;
    }
}

/** Gives one that no other call has, until its release(). */
export async function takeInstance() {
    return idle.pop() || new Instance().start();
}

export class Instance {
    constructor() {
        /** @type {any} */
        this.exports = undefined;
        /** @type {Promise<number | void> | undefined} */
        this.pending = undefined;
        /** @type {number | void} */
        this.settled = undefined;
        this.savedStack = 0;
        this.isInLibrary = false;
        this.size = 0;
        /**
         * What its memory holds before a call, apart from zeros.
         * @type {{at: number, bytes: Uint8Array}[]}
         */
        this.blank = [];

        // These belong to the call at hand.
        /** @type {AbortSignal | undefined} */
        this.signal = undefined;
        /** @type {Record<string, Import>} */
        this.imports = {};
        /** @type {import("./keys.js").Loaded[]} */
        this.loaded = [];
        /** @type {any[]} */
        this.ciphers = [];
        /** The size of its input, if that and the output are both held whole. */
        this.heldSize = -1;
    }

    async start() {
        await loadSystem();
        /** @type {Record<string | symbol, Import>} */
        const provided = {
            random_get: (at, size) => {
                system.webCrypto.getRandomValues(this.bytes(at, size));
                return 0;
            },
            environ_sizes_get: (count, size) => {
                this.bytes(count, 4).fill(0);
                this.bytes(size, 4).fill(0);
                return 0;
            },
        };
        const wasi = new Proxy(provided, { get: (known, name) => known[name] || (() => EBADF) });
        const host = new Proxy({}, {
            get: (_, name) => this.mayWait(name === "run" ? hostImport(this) : (...numbers) => this.imports[String(name)](...numbers)),
        });
        this.exports = (await WebAssembly.instantiate(await compiledModule(), { host, wasi_snapshot_preview1: wasi })).exports;
        this.exports._initialize();
        this.savedStack = this.allocate(SAVED_STACK_SIZE);
        new Uint32Array(this.exports.memory.buffer, this.savedStack, 2)
            .set([this.savedStack + 8, this.savedStack + SAVED_STACK_SIZE]);
        this.keepBlank();
        return this;
    }

    /** Nothing random has been drawn yet, so no call can repeat what another drew. */
    keepBlank() {
        this.exports.cmsenv_free(this.exports.cmsenv_new());
        this.exports.free(this.allocate(USUAL_HEAP));
        const memory = this.bytes(0), words = new Uint32Array(memory.buffer);
        for (let at = 0; at < memory.length; at += PAGE) {
            let word = at / 4;
            while (word < (at + PAGE) / 4 && !words[word]) word++;
            if (word < (at + PAGE) / 4) this.blank.push({ at, bytes: memory.slice(at, at + PAGE) });
        }
        this.size = memory.length;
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
     * After an exception, the instance is good for nothing but release().
     * @param {string} name
     * @param {number[]} numbers
     * @returns {Promise<number>}
     */
    async call(name, ...numbers) {
        this.isInLibrary = true;
        let result = this.exports[name](...numbers);
        while (this.exports.asyncify_get_state() === UNWINDING) {
            this.exports.asyncify_stop_unwind();
            this.settled = await this.settleUnlessAborted();
            this.exports.asyncify_start_rewind(this.savedStack);
            result = this.exports[name](...numbers);
        }
        this.isInLibrary = false;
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
        const rest = this.bytes(at);
        return rest[0] ? decoder.decode(rest.subarray(0, rest.indexOf(0))) : "";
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
        const bytes = typeof value === "string" ? encoder.encode(value) : value;
        const at = this.allocate(bytes.length + 1), copy = this.bytes(at, bytes.length + 1);
        copy.set(bytes);
        copy[bytes.length] = 0;
        if (bytes !== value) bytes.fill(0);
        return [at, bytes.length];
    }

    /** Wipes all its memory. It serves another call unless it has grown, or was left in the midst of one. */
    release() {
        const memory = this.bytes(0).fill(0);
        for (const cipher of this.ciphers) cipher.unsent?.fill(0);
        Object.assign(this, { signal: undefined, imports: {}, loaded: [], ciphers: [], pending: undefined });
        if (this.isInLibrary || memory.length > this.size || idle.length >= MOST_IDLE) {
            this.exports = undefined;
            return;
        }
        for (const { at, bytes } of this.blank) memory.set(bytes, at);
        idle.push(this);
    }
}
