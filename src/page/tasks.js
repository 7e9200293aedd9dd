// Runs one task at a time in a worker, with progress and a way to cancel.
import { byId } from "./dom.js";

// A page from the disk cannot hand a compiled module to a worker, so each gets the bytes.
const wasm = Uint8Array.from(atob(byId("wasm").textContent || ""), each => each.charCodeAt(0));
const workerUrl = URL.createObjectURL(new Blob([byId("worker").textContent || ""], { type: "text/javascript" }));

/** @type {Record<string, string>} */
const DOING = { open: "Opening", encrypt: "Encrypting", dump: "Saving" };

/** @type {(result?: object) => void} */
let end = () => {};

/** Stops the task at hand. Its promise never settles, so nothing more is done for it. */
export const abandonTask = () => end();

const cancel = () => end({ failure: { reason: "cancelled", message: "" }, notes: [] });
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
    const worker = new Worker(workerUrl);
    byId("progress").removeAttribute("value");
    byId("doing").textContent = `${DOING[name] || "Reading"}…`;
    byId("busy").hidden = false;
    return new Promise(resolve => {
        end = result => {
            worker.terminate();
            worker.onmessage = worker.onerror = null;
            end = () => {};
            byId("busy").hidden = true;
            if (result) resolve(result);
        };
        worker.onerror = event => end({ failure: { reason: "system", message: event.message }, notes: [] });
        worker.onmessage = ({ data }) => "progress" in data ? byId("progress").setAttribute("value", data.progress) : end(data.result);
        worker.postMessage({ ...task, name, wasm });
    });
}
