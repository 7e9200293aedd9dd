// Calls the C library, which is compiled to WebAssembly.

/**
 * @typedef {object} Call
 * @property {"inspect" | "dump" | "build" | "decrypt" | "encrypt"} operation
 * @property {Uint8Array[]} input
 * @property {Record<string, string>} [options] for cmsenv_set
 * @property {string} [password] also the passphrase of the key
 * @property {Uint8Array} [key]
 * @property {boolean} [traces]
 */

/** @typedef {{status: number, error: string, notice: string, output: Uint8Array[], trace: string}} Outcome */

/**
 * Each call gets memory of its own, which goes with it.
 * @param {WebAssembly.Module} module
 * @param {Call} call
 * @param {(share: number) => void} onProgress
 * @returns {Promise<Outcome>}
 */
export async function callLibrary(module, call, onProgress) {
    /** @type {Outcome} */
    const outcome = { status: 0, error: "", notice: "", output: [], trace: "" };
    const total = call.input.reduce((sum, piece) => sum + piece.length, 0);
    let index = 0, offset = 0, done = 0;

    /** @type {(at: number, size?: number) => Uint8Array} */
    const memory = (at, size) => new Uint8Array(c.memory.buffer, at, size);
    /** @type {(at: number) => string} */
    const textAt = at => new TextDecoder().decode(memory(at, memory(at).indexOf(0)));
    /** @type {(bytes: Uint8Array) => [number, number]} */
    const copyIn = bytes => {
        const at = c.calloc(bytes.length + 1, 1);
        memory(at).set(bytes);
        return [at, bytes.length];
    };
    /** @type {(text: string) => [number, number]} */
    const textIn = text => copyIn(new TextEncoder().encode(text));

    /** @type {Record<string, (...numbers: number[]) => number>} */
    const page = {
        read_input(_, at, room) {
            if (done === total) return 0;
            const piece = call.input[index].subarray(offset, offset + room);
            memory(at).set(piece);
            offset += piece.length;
            done += piece.length;
            if (offset === call.input[index].length) [index, offset] = [index + 1, 0];
            onProgress(done / total);
            return piece.length;
        },
        write_output(_, at, size) {
            outcome.output.push(memory(at, size).slice());
            return 0;
        },
        write_trace(_, at, size) {
            outcome.trace += new TextDecoder().decode(memory(at, size));
            return 0;
        },
        report_progress(share) {
            onProgress(share);
            return 0;
        },
    };
    const NO_SUCH_FILE = 8; // WASI's EBADF, which is the answer to every other call
    /** @type {Record<string | symbol, (...numbers: number[]) => number>} */
    const system = {
        random_get(at, size) {
            crypto.getRandomValues(memory(at, size));
            return 0;
        },
        environ_sizes_get(count, size) {
            memory(count, 4).fill(0);
            memory(size, 4).fill(0);
            return 0;
        },
    };
    const wasi = new Proxy(system, { get: (known, name) => known[name] || (() => NO_SUCH_FILE) });
    const instance = await WebAssembly.instantiate(module, { page, wasi_snapshot_preview1: wasi });
    const c = /** @type {any} */ (instance.exports);

    c._initialize();
    const env = c.cmsenv_new(), { password, key } = call;
    const steps = [() => c.watch(env, call.traces)];
    for (const [name, value] of Object.entries(call.options || {}))
        steps.push(() => c.cmsenv_set(env, textIn(name)[0], textIn(value)[0]));
    if (key)
        steps.push(() => c.cmsenv_use_key(env, ...copyIn(key), ...(password ? textIn(password) : [0, 0])));
    else if (password !== undefined && call.operation === "encrypt")
        steps.push(() => c.cmsenv_add_password(env, ...textIn(password)));
    else if (password !== undefined)
        steps.push(() => c.cmsenv_use_password(env, ...textIn(password)));
    steps.push(() => c[call.operation](env, total));
    for (const step of steps) {
        outcome.status = step();
        outcome.notice += textAt(c.cmsenv_notice(env));
        if (outcome.status) break;
    }
    outcome.error = textAt(c.cmsenv_error(env));
    c.cmsenv_free(env);
    return outcome;
}
