// Runs an operation between the two sides of a stream.
import { callLibrary } from "./call.js";
import { copyOf } from "./kinds.js";

/** @typedef {{readable: ReadableStream<ReturnType<Uint8Array["slice"]>>, writable: WritableStream<Uint8Array>}} Filter */

const MOST_QUEUED = 1 << 20;

/**
 * A failure errors both sides, and so does a reader that cancels. So close() waits for the verdict,
 * unless the output is full and has no reader yet.
 * @param {Omit<import("./call.js").Call, "input" | "write">} work
 * @returns {Filter}
 */
export function filterFor(work) {
    const stopper = new AbortController(), { signal } = work.options;
    const passOn = () => stopper.abort(signal.reason);
    signal?.addEventListener("abort", passOn);
    if (signal?.aborted) passOn();

    /** @type {ReadableStreamDefaultController<Uint8Array>} */
    let output;
    /** @type {(value?: undefined) => void} */
    let onRoom = () => {}, onUnread = onRoom;
    const unread = new Promise(resolve => onUnread = resolve);
    const readable = new ReadableStream(
        { start: controller => void (output = controller), pull: () => onRoom(), cancel: reason => stopper.abort(reason) },
        { highWaterMark: MOST_QUEUED, size: piece => piece.length });

    /** @param {Uint8Array} piece */
    function write(piece) {
        output.enqueue(piece);
        if (Number(output.desiredSize) > 0) return undefined;
        if (!readable.locked) onUnread();
        return new Promise(resolve => onRoom = resolve);
    }

    const input = new TransformStream(), feeder = input.writable.getWriter();
    const done = callLibrary({ ...work, options: { ...work.options, signal: stopper.signal }, input: input.readable, write })
        .finally(() => signal?.removeEventListener("abort", passOn))
        .then(() => output.close());
    done.catch(failure => output.error(failure));
    const writable = new WritableStream({
        start: controller => void done.catch(failure => controller.error(failure)),
        write: chunk => feeder.write(copyOf(chunk)),
        close: () => Promise.race([done, feeder.close().then(() => unread, () => done)]),
        abort: reason => feeder.abort(reason),
    });
    return { readable, writable };
}
