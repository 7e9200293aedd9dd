// Does one task away from the page's thread. All that concerns CMS goes through the npm package.
import * as cmsenv from "cmsenv";
import { decodeWords } from "postal-mime";
import { describeContent } from "./content.js";
import { unencryptedIn } from "./unencrypted.js";

/**
 * A value of dump's JSON.
 * @typedef {object} Value
 * @property {number} offset
 * @property {number} end which dump does not give
 * @property {string} [name]
 * @property {string} [alternative]
 * @property {string} [type]
 * @property {string} [tag]
 * @property {string} [hex] only its start
 * @property {string} [raw] only its start
 * @property {number} [integer]
 * @property {string} [oid]
 * @property {string} [oid_name]
 * @property {string | number} [length_form]
 * @property {boolean} [end_of_contents]
 * @property {Value[]} [values]
 */

/** @typedef {{password?: string, key?: Blob, keyPassword?: string, kek?: Uint8Array, cek?: Uint8Array}} Credential */
/** @typedef {{file: Blob, envelope?: number, isAlone?: boolean, isBare?: boolean, credential?: Credential, content?: Blob, peels?: boolean, traces?: boolean, allowed?: object}} Task */

const SHOWN_DIGITS = 66, SEQUENCE = 0x30;
/** @type {string[]} */
const notes = [];
let lastReport = 0;

/** The page has no options, so the library leaves out its advice on them. */
const USUAL = {
    optionNames: /** @type {"none"} */ ("none"),
    /** @param {string} line */
    onNotice: line => void (notes.includes(line) || notes.push(line)),
    /** @type {(done: number, total: number) => void} */
    onProgress(done, total) {
        if (performance.now() - lastReport < 50 || done === total) return;
        lastReport = performance.now();
        postMessage({ progress: done / total });
    },
};

/** @type {(blob: Blob) => Promise<Uint8Array>} */
const bytesOf = async blob => new Uint8Array(await blob.arrayBuffer().catch(error => {
    throw Object.assign(new Error(error.message), { reason: "unreadable" });
}));

/** @type {(error: any) => import("./wording.js").Failure} */
const failureOf = error => ({ reason: error.reason || "system", status: error.status, message: error.message || String(error) });

/** @type {(work: Promise<any>) => Promise<any>} */
const orFailure = work => work.catch(error => ({ failure: failureOf(error) }));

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
        const hasEndMark = value.length_form === "indefinite" && value.end_of_contents !== false;
        if (value.values) prepare(value.values, value.end - (hasEndMark ? 2 : 0));
    });
}

/**
 * Returns the last words before an envelope in a text, which is often the key that it stands under.
 * @param {Uint8Array} input
 * @param {number} offset
 */
function wordsBefore(input, offset) {
    const before = new TextDecoder().decode(input.subarray(Math.max(0, offset - 200), offset));
    const words = before.match(/([\w.-]{1,60})["']?\s*(?:[:=]|>)[^\n:=>]{0,20}(?:[|>][-+]?)?\s*$/);
    return words?.[1];
}

/** @type {(task: Task) => {envelope: number | undefined} & typeof USUAL} */
const optionsFor = task => ({ ...USUAL, envelope: task.envelope });

/** @type {(plaintext: Uint8Array) => Promise<object>} */
const opened = async plaintext => ({ output: new Blob([plaintext]), content: await describeContent(plaintext) });

/** @type {(input: Uint8Array) => Promise<boolean>} */
const holdsEnvelope = input => cmsenv.inspect(input, { envelope: "all" }).then(all => all.some(each => "container" in each), () => false);

/**
 * If the layers within cannot be taken off, this gives what was decrypted.
 * @param {Task} task
 * @param {Uint8Array} input
 * @param {object} options
 */
async function decrypt(task, input, options) {
    const peeled = task.peels && await orFailure(cmsenv.decrypt(input, { ...options, peel: true }));
    if (peeled && !peeled.failure) return opened(peeled);
    notes.length = 0;
    const plaintext = await cmsenv.decrypt(input, options);
    if (peeled && await holdsEnvelope(plaintext)) return { output: new Blob([plaintext]), content: await describeContent(plaintext), isEnvelope: true };
    if (peeled) notes.push(`it is shown as it was decrypted, since its layers could not be taken off: ${peeled.failure.message}`);
    return opened(plaintext);
}

/** @type {Record<string, (task: Task, input: Uint8Array) => Promise<object>>} */
const tasks = {
    /** Says what the library takes a file for. */
    async classify(_, input) {
        if (await holdsEnvelope(input)) return { isMessage: true };
        const key = await orFailure(cmsenv.loadKey(input));
        key.close?.();
        return { isKey: !key.failure || ["passphrase-needed", "key-unsupported"].includes(key.failure.reason) };
    },

    async list(_, input) {
        const found = await orFailure(cmsenv.inspect(input, { ...USUAL, envelope: "all" }));
        if (found.failure && found.failure.reason !== "not-encrypted") return found;
        const envelopes = found.failure ? [] : found;
        for (const each of envelopes) {
            each.subject = each.mail_subject && decodeWords(each.mail_subject);
            each.label = each.input_offset && wordsBefore(input, each.input_offset);
            each.isSigned = Boolean(each.place?.includes("SignedData"));
        }
        return { envelopes, unencrypted: await unencryptedIn(input, envelopes, USUAL.onNotice) };
    },

    async explain(task, input) {
        const report = await orFailure(cmsenv.lint(input, optionsFor(task))), tree = await orFailure(cmsenv.dump(input, optionsFor(task)));
        // A binary message is its own bytes.
        const limits = { maxMetadata: 512 << 20, maxDepth: 100 };
        const bytes = !tree.values || (task.isAlone && input[0] === SEQUENCE) ? input : await orFailure(cmsenv.build(tree, { ...USUAL, ...limits }));
        if (!tree.values || bytes.failure) return { report };
        prepare(tree.values, bytes.length);
        return { report, tree: JSON.stringify(tree.values), bytes };
    },

    async dump(task, input) {
        return { output: new Blob([JSON.stringify(await cmsenv.dump(input, optionsFor(task)), null, 1)]) };
    },

    async peel(task, input) {
        const content = await opened(await cmsenv.peel(input, optionsFor(task)));
        return { ...content, isSigned: notes.some(note => note.startsWith("the content is signed")) };
    },

    /** Only unwrap names a writer's mistake, so the steps come from that. */
    async open(task, input) {
        /** @type {string[]} */
        const steps = [];
        const { key, cek, ...secrets } = task.credential || {};
        const options = { ...optionsFor(task), ...secrets, key: key && await bytesOf(key), allowRsaPkcs1: true };
        const unwrapped = task.traces && await orFailure(cmsenv.unwrap(input, { ...options, onTrace: line => void steps.push(line) }));
        if (unwrapped?.failure) return { steps, ...unwrapped };
        if (task.isBare) return { steps, cek: unwrapped };
        const content = task.content && await bytesOf(task.content);
        return { steps, ...await orFailure(decrypt(task, input, { ...options, ...task.allowed, cek, content })) };
    },

    async encrypt(task, input) {
        return { output: new Blob([await cmsenv.encrypt(input, { ...USUAL, password: task.credential?.password })]) };
    },
};

/** @param {Uint8Array} packed */
async function loadWasm(packed) {
    const unpacking = new (/** @type {any} */ (self).DecompressionStream)("gzip");
    await cmsenv.useWasm(await new Response(new Blob([packed]).stream().pipeThrough(unpacking)).arrayBuffer());
}

/** @param {any} data */
async function work(data) {
    if (data.wasm) await loadWasm(data.wasm);
    return tasks[data.name](data, await bytesOf(data.file));
}

onmessage = async ({ data }) => postMessage({ result: { ...await orFailure(work(data)), notes: notes.splice(0) } });
