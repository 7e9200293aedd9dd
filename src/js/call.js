// Runs one operation of the library, with its options and keys.
import { CmsenvError } from "./error.js";
import { Gathered, joined } from "./gathered.js";
import { fileImports, streamImports } from "./imports.js";
import { takeInstance } from "./instance.js";
import { LoadedFile, contentsOf } from "./keys.js";
import { copyOf, isBytes, isStream } from "./kinds.js";
import { Message } from "./message.js";

/** @typedef {import("./instance.js").Instance} Instance */

/**
 * @typedef {object} Call
 * @property {"seal" | "open" | "rewrap" | "reencrypt" | "wrap" | "unwrap" | "inspect" | "lint" | "dump" | "build" | "parse" | "export"} operation
 * @property {number} [argument] the size to seal, or when output is released
 * @property {Record<string, any>} options that have been checked
 * @property {Uint8Array | ReadableStream<Uint8Array>} input
 * @property {(piece: Uint8Array) => void | Promise<void>} [write] without it, the output is the result
 */

/** @type {(value: any) => any[]} */
const eachOf = value => Array.isArray(value) ? value : value === undefined ? [] : [value];

class Handle {
    /**
     * @param {Instance} instance
     * @param {(line: string) => void} onNotice
     */
    constructor(instance, onNotice) {
        this.instance = instance;
        this.onNotice = onNotice;
        this.env = instance.exports.cmsenv_new();
    }

    /** @param {string} name */
    textOf(name) {
        return this.instance.text(this.instance.exports[`cmsenv_${name}`](this.env));
    }

    /**
     * @param {string} name
     * @param {number[]} numbers
     */
    async call(name, ...numbers) {
        const status = await this.instance.call(name, this.env, ...numbers);
        for (const line of this.textOf("notice").split("\n").filter(Boolean)) this.onNotice(line);
        if (!status) return;
        const offset = this.instance.exports.run_error_offset(this.env);
        throw new CmsenvError(this.textOf("error"), status, this.textOf("error_reason"),
            this.textOf("error_field") || null, offset < 0 ? null : offset);
    }

    /**
     * Calls a function of cmsenv.h once for each value.
     * @param {string} name
     * @param {any} values
     * @param {(Uint8Array | undefined)[]} more
     */
    async give(name, values, ...more) {
        for (const value of eachOf(values))
            await this.call(`cmsenv_${name}`, ...[value, ...more].flatMap(each => this.instance.copyIn(each)));
    }

    /**
     * @param {string} name
     * @param {string | number | boolean | Uint8Array} value
     */
    set(name, value) {
        if (typeof value === "boolean") value = value ? "yes" : "no";
        if (isBytes(value)) value = Array.from(value, byte => byte.toString(16).padStart(2, "0")).join("");
        const spelled = name.replace(/[A-Z]/g, letter => `-${letter.toLowerCase()}`);
        return this.call("cmsenv_set", this.instance.copyIn(spelled)[0], this.instance.copyIn(String(value))[0]);
    }
}

/**
 * @param {Handle} handle
 * @param {Call} call
 */
async function configure(handle, { operation, options }) {
    const { password, to, key, keyPassword, certificate, kek, kekId, cek, cert, content, onTrace,
        addPassword, addTo, addKek, addKekId, remove, removeTo, removePassword, keep, originator, detach, newCek, ...settings } = options;
    const writes = operation === "seal" || operation === "wrap", verb = writes ? "add" : "use";
    await handle.set("optionNames", "camel-case");
    await handle.call("run_watch", onTrace ? 1 : 0);
    for (const [name, values] of Object.entries(settings))
        for (const value of eachOf(values)) await handle.set(name, value);
    /** @type {[string, any, ...any[]][]} */
    const gifts = [
        ["set_passphrase", keyPassword], [`${verb}_password`, password], ["add_certificate", to], ["use_key", key, undefined],
        ["use_certificate", certificate], [`${verb}_kek`, kek, kekId], [writes ? "set_cek" : "use_cek", cek], ["set_cek", newCek],
        ["know_certificate", cert], ["add_password", addPassword], ["add_certificate", addTo], ["add_kek", addKek, addKekId],
        ["remove_certificate", removeTo], ["remove_password", removePassword], ["add_originator", originator],
    ];
    for (const gift of gifts) if (gift[1] !== undefined) await handle.give(...gift);
    for (const file of eachOf(keep)) await handle.call("run_keep", ...handle.instance.copyIn(file));
    await handle.call("cmsenv_set_passphrase", 0, 0);
    for (const number of eachOf(remove)) await handle.call("cmsenv_remove_recipient", Math.min(number, 2 ** 32 - 1));
    if (content) await handle.call("run_set_content");
    if (detach) await handle.call("run_detach");
}

/**
 * @param {Uint8Array | ReadableStream<Uint8Array>} input
 * @returns {{pull: import("./imports.js").Pull, cancel: (reason: unknown) => void}}
 */
function sourceOf(input) {
    if (!isStream(input)) {
        const pieces = [input];
        return { pull: () => pieces.pop(), cancel() {} };
    }
    const reader = input.getReader();
    return {
        async pull() {
            for (;;) {
                const { done, value } = await reader.read();
                if (done) return undefined;
                if (!isBytes(value)) throw new TypeError("each chunk of a stream must be a Uint8Array");
                if (value.length) return value;
            }
        },
        cancel: reason => reader.cancel(reason).catch(() => {}),
    };
}

/**
 * It takes copies of all bytes before it first waits, and wipes them at its end.
 * @param {Call} call
 * @returns {Promise<any>}
 */
export async function callLibrary(call) {
    const input = copyOf(call.input);
    const copies = Object.fromEntries(Object.entries(call.options).map(([name, value]) => [name, copyOf(value)]));
    const { signal, onNotice = noteOnConsole, onProgress, ...options } = copies;
    const loaded = Object.values(call.options).flat().filter(each => each instanceof LoadedFile).map(contentsOf);
    const sources = [input, ...eachOf(options.content)].map(sourceOf);
    const gathered = new Gathered(input), { write } = call;
    /** @type {import("./imports.js").Ends["outputs"]} */
    const outputs = [
        (piece, read) => write ? write(piece.slice()) : gathered.add(piece, read),
        piece => options.detach(piece.slice()),
    ];
    const ends = { inputs: sources.map(each => each.pull), outputs, onTrace: options.onTrace, onProgress };
    /** @type {Promise<import("./platform.js").ScratchFile>[]} */
    const files = [];
    let failure, instance;
    try {
        signal?.throwIfAborted();
        instance = await takeInstance();
        Object.assign(instance, { signal, loaded, imports: { ...streamImports(instance, ends), ...fileImports(instance, files) } });
        instance.heldSize = !write && isBytes(input) ? input.length : -1;
        const handle = new Handle(instance, onNotice);
        await configure(handle, { ...call, options });
        if (call.operation !== "parse") {
            await handle.call(`run_${call.operation}`, call.argument ?? 0);
            return joined(gathered.pieces);
        }
        const result = instance.allocate(4);
        await handle.call("run_parse", result);
        const message = new Message(instance, new Uint32Array(instance.exports.memory.buffer, result, 1)[0]);
        instance.signal = undefined;
        instance = undefined;
        return message;
    } catch (caught) {
        failure = caught;
        throw caught;
    } finally {
        instance?.release();
        gathered.wipe();
        for (const bytes of [input, ...Object.values(options).flat()].filter(isBytes)) bytes.fill(0);
        for (const source of sources) source.cancel(failure);
        if (files.length) await Promise.allSettled(files.map(async file => (await file).close()));
    }
}

/** @param {string} line */
function noteOnConsole(line) {
    console.warn(`cmsenv: note: ${line}`);
}
