// Does one task away from the page's thread.
import { callLibrary } from "./library.js";

/**
 * A value of dump's JSON.
 * @typedef {object} Value
 * @property {number} offset
 * @property {number} end which dump does not give
 * @property {number} [length]
 * @property {string} [name]
 * @property {string} [alternative]
 * @property {string} [type]
 * @property {string} [tag]
 * @property {string} [hex] only its start
 * @property {string} [raw] only its start
 * @property {number} [integer]
 * @property {string} [oid]
 * @property {string} [oid_name]
 * @property {boolean} [end_of_contents]
 * @property {Value[]} [values]
 */

/** @typedef {{rule: string, severity: string, field: string, offset: number, message: string, section: string}} Finding */
/** @typedef {{module: WebAssembly.Module, file: Blob, key?: Blob, password?: string, envelope?: number, peels?: boolean, traces?: boolean}} Task */

const SHOWN_DIGITS = 66;
let lastReport = 0;

/** @param {number} share */
function reportProgress(share) {
    if (performance.now() - lastReport < 50) return;
    lastReport = performance.now();
    postMessage({ progress: share });
}

/** @type {(blob: Blob) => Promise<Uint8Array>} */
const bytesOf = async blob => new Uint8Array(await blob.arrayBuffer());

/** @type {(task: Task, call: import("./library.js").Call) => Promise<import("./library.js").Outcome>} */
const run = (task, call) => callLibrary(task.module, call, reportProgress);

/**
 * Notes where each value ends, and shortens long ones, whose bytes the page has anyway.
 * @param {Value[]} values
 * @param {number} end
 */
function prepare(values, end) {
    values.forEach((value, index) => {
        value.end = index + 1 < values.length ? values[index + 1].offset : end;
        if (value.hex) value.hex = value.hex.slice(0, SHOWN_DIGITS);
        if (value.raw) value.raw = value.raw.slice(0, SHOWN_DIGITS);
        const hasEndMark = value.length === undefined && value.end_of_contents !== false;
        if (value.values) prepare(value.values, value.end - (hasEndMark ? 2 : 0));
    });
}

/** @type {Record<string, (task: Task, input: Uint8Array[]) => Promise<object>>} */
const tasks = {
    async list(task, input) {
        const { output, error, notice } = await run(task, { operation: "inspect", input, options: { json: "yes", envelope: "all" } });
        const lines = (await new Blob(output).text()).split("\n").filter(Boolean);
        return { envelopes: lines.map(line => JSON.parse(line)), error, notice };
    },

    async explain(task, input) {
        /** @type {Record<string, string>} */
        const options = task.envelope ? { json: "yes", envelope: String(task.envelope) } : { json: "yes" };
        const { output, error } = await run(task, { operation: "dump", input, options });
        if (output.length === 0) throw new Error(error);
        const json = new Blob(output);
        const { values, findings } = JSON.parse(await json.text());
        const built = await run(task, { operation: "build", input: output, options: { "max-metadata": "512M", "max-depth": "100" } });
        if (built.status) throw new Error(built.error);
        const binary = new Blob(built.output);
        prepare(values, binary.size);
        return { tree: JSON.stringify(values), findings, error, json, binary };
    },

    async decrypt(task, input) {
        const options = { envelope: String(task.envelope || 1), peel: task.peels ? "yes" : "no", "allow-rsa-pkcs1": "yes" };
        const key = task.key && await bytesOf(task.key);
        const outcome = await run(task, { operation: "decrypt", input, options, key, password: task.password, traces: task.traces });
        return { ...outcome, output: new Blob(outcome.status ? [] : outcome.output) };
    },

    async encrypt(task, input) {
        const { status, error, output } = await run(task, { operation: "encrypt", input, password: task.password });
        if (status) throw new Error(error);
        return { output: new Blob(output) };
    },
};

onmessage = async ({ data }) => {
    try {
        const task = { ...data, module: await WebAssembly.compile(data.wasm) };
        postMessage({ result: await tasks[data.name](task, [await bytesOf(data.file)]) });
    } catch (failure) {
        postMessage({ failure: failure instanceof Error ? failure.message : String(failure) });
    }
};
