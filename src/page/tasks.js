// Runs one task at a time in a worker, with progress and a way to cancel.
import { byId } from "./dom.js";

// A page from the disk cannot hand a compiled module to a worker, so each gets the bytes.
const wasm = Uint8Array.from(atob(byId("wasm").textContent || ""), each => each.charCodeAt(0));
const workerUrl = URL.createObjectURL(new Blob([byId("worker").textContent || ""], { type: "text/javascript" }));

/** @type {Record<string, string>} */
const DOING = { open: "Opening", encrypt: "Encrypting", dump: "Saving" };

/**
 * One that has finished its task serves the next, which spares compiling the module again.
 * @type {Worker | undefined}
 */
let idle;

/** @type {(result?: object) => void} */
let stop = () => {};

let isEncrypting = false;

const cancel = () => stop({ failure: { reason: "cancelled", message: "" }, notes: [] });

/** Stops the task at hand. One for the last message never settles, so nothing more is done for it. */
export const abandonTask = () => isEncrypting ? cancel() : stop();

byId("cancel").onclick = cancel;
document.addEventListener("keydown", event => event.key === "Escape" && cancel());

/**
 * A new task cancels the one before it. The result has `notes`, and a `failure` if it failed.
 * @param {string} name
 * @param {import("./worker.js").Task} task
 * @returns {Promise<any>}
 */
export function runTask(name, task) {
    cancel();
    const worker = idle || new Worker(workerUrl), isNew = !idle;
    idle = undefined;
    isEncrypting = name === "encrypt";
    byId("progress").removeAttribute("value");
    byId("doing").textContent = `${DOING[name] || "Reading"}…`;
    byId("busy").hidden = false;
    return new Promise(resolve => {
        /** @param {object} [result] */
        const end = result => {
            worker.onmessage = worker.onerror = null;
            stop = () => {};
            byId("busy").hidden = true;
            if (result) resolve(result);
        };
        stop = result => {
            worker.terminate();
            end(result);
        };
        worker.onerror = event => stop({ failure: { reason: "system", message: event.message }, notes: [] });
        worker.onmessage = ({ data }) => {
            if ("progress" in data) return byId("progress").setAttribute("value", data.progress);
            idle = worker;
            end(data.result);
        };
        worker.postMessage({ ...task, name, wasm: isNew ? wasm : undefined });
    });
}
