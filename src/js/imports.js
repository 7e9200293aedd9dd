// What the library asks of the script: input, output and files.
import { CmsenvError } from "./error.js";
import { isPromise } from "./kinds.js";
import { createScratchFile } from "./platform.js";

/** @typedef {import("./instance.js").Instance} Instance */
/** @typedef {import("./instance.js").Import} Import */
/**
 * Gives the next piece, or undefined at the end.
 * @typedef {() => Uint8Array | undefined | Promise<Uint8Array | undefined>} Pull
 */

/**
 * @typedef {object} Ends
 * @property {Pull[]} inputs the message or content, and then any detached ciphertext
 * @property {((piece: Uint8Array, read: number) => void | Promise<void>)[]} outputs the result, and then any detached
 *     ciphertext. A piece is only lent, and comes with the size of the first input so far.
 * @property {(line: string) => void} [onTrace]
 * @property {(done: number, total: number) => void} [onProgress]
 */

const SYSTEM = 6, LONGEST_TURN_MS = 20;

/**
 * Returns a function that now and then gives a promise, so that a timer can abort long work.
 * @param {Instance} instance
 */
function takingTurns(instance) {
    let due = Date.now() + LONGEST_TURN_MS;
    /** @type {(result: number) => number | Promise<number>} */
    const turn = result => {
        if (!instance.signal || Date.now() < due) return result;
        return new Promise(resolve => setTimeout(() => {
            due = Date.now() + LONGEST_TURN_MS;
            resolve(result);
        }));
    };
    return turn;
}

/**
 * @param {Instance} instance
 * @param {Ends} ends
 * @returns {Record<string, Import>}
 */
export function streamImports(instance, ends) {
    const unread = ends.inputs.map(() => new Uint8Array()), sizes = ends.inputs.map(() => 0), turn = takingTurns(instance);
    /** @type {(which: number, at: number, room: number) => number | Promise<number>} */
    const read = (which, at, room) => {
        if (unread[which].length) {
            const piece = unread[which].subarray(0, room);
            instance.bytes(at).set(piece);
            unread[which] = unread[which].subarray(room);
            sizes[which] += piece.length;
            return turn(piece.length);
        }
        /** @type {(piece: Uint8Array | undefined) => number | Promise<number>} */
        const take = piece => {
            if (!piece || !instance.exports) return 0;
            unread[which] = piece;
            return read(which, at, room);
        };
        const next = ends.inputs[which]();
        return isPromise(next) ? next.then(take) : take(next);
    };
    return {
        read_input: read,
        write_output(which, at, size) {
            const writing = ends.outputs[which](instance.bytes(at, size), sizes[0]);
            return isPromise(writing) ? writing.then(() => turn(0)) : turn(0);
        },
        write_trace(_, at, size) {
            ends.onTrace?.(new TextDecoder().decode(instance.bytes(at, size - 1)));
            return 0;
        },
        report_progress(done, total) {
            ends.onProgress?.(done, total);
            return turn(0);
        },
    };
}

/**
 * @param {Instance} instance
 * @param {Promise<import("./platform.js").ScratchFile>[]} files gets each, for the caller to close too
 * @returns {Record<string, Import>}
 */
export function fileImports(instance, files) {
    /** @param {Error} failure */
    const fail = failure => {
        throw new CmsenvError(`cannot hold the ciphertext until it is verified: ${failure.message}`, SYSTEM, "system");
    };
    return {
        create_file() {
            const index = files.push(createScratchFile()) - 1;
            return files[index].then(() => index, fail);
        },
        append_to_file: (index, at, size) => files[index].then(file => file.append(instance.bytes(at, size))).catch(fail),
        read_from_file: (index, offset, at, size) =>
            files[index].then(file => file.read(instance.bytes(at, size), offset)).catch(fail),
        close_file: index => files[index].then(file => file.close()).catch(fail),
    };
}

