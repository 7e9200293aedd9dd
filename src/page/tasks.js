// Runs one task at a time in a worker, with progress and a way to cancel.
import { byId } from "./dom.js";

export class Cancelled extends Error {}

// A page from the disk cannot hand a compiled module to a worker, so each gets the bytes.
const wasm = Uint8Array.from(atob(byId("wasm").textContent || ""), each => each.charCodeAt(0));
const workerUrl = URL.createObjectURL(new Blob([byId("worker").textContent || ""], { type: "text/javascript" }));
let cancel = () => {};
byId("cancel").onclick = () => cancel();

/**
 * A new task cancels the one before it.
 * @param {string} name
 * @param {Omit<import("./worker.js").Task, "module">} task
 * @returns {Promise<any>}
 */
export function runTask(name, task) {
    cancel();
    const worker = new Worker(workerUrl);
    byId("progress").removeAttribute("value");
    byId("busy").hidden = false;
    return new Promise((resolve, reject) => {
        /** @type {(settle: (value: any) => void, value: unknown) => void} */
        const end = (settle, value) => {
            worker.terminate();
            cancel = () => {};
            byId("busy").hidden = true;
            settle(value);
        };
        cancel = () => end(reject, new Cancelled("Cancelled."));
        worker.onerror = event => end(reject, new Error(event.message));
        worker.onmessage = ({ data }) => {
            if ("progress" in data) byId("progress").setAttribute("value", data.progress);
            else if ("result" in data) end(resolve, data.result);
            else end(reject, new Error(data.failure));
        };
        worker.postMessage({ ...task, name, wasm });
    });
}
