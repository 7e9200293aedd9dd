// Connects the page's controls to the tasks and views.
import { addInPages, button, byId, download, element, inputOf } from "./dom.js";
import { showSummary } from "./summary.js";
import { Cancelled, runTask } from "./tasks.js";
import { TreeView } from "./tree.js";

const LARGEST = 128 << 20, LONGEST_TEXT = 100000;

/** @type {{file: Blob, name: string, envelopes: any[]}} */
let current = { file: new Blob(), name: "", envelopes: [] };

/** @type {(where: string, work: () => Promise<void>) => Promise<void>} */
async function showingFailure(where, work) {
    byId(where).textContent = "";
    try {
        await work();
    } catch (failure) {
        const text = failure instanceof Error ? failure.message : String(failure);
        byId(where).textContent = failure instanceof Cancelled ? text : `That did not work: ${text}`;
    }
}

/** @param {Blob} file */
function checkSize(file) {
    if (file.size > LARGEST) throw new Error("this page takes up to 128 MiB. The cmsenv command takes any size.");
}

const chosenEnvelope = () => (current.envelopes.length ? Number(inputOf("envelope").value) : undefined);

async function explain() {
    const envelope = chosenEnvelope();
    byId("result").hidden = byId("opened").hidden = true;
    byId("steps").replaceChildren();
    byId("open-status").textContent = byId("plaintext").textContent = "";
    const { tree, findings, error, json, binary } = await runTask("explain", { file: current.file, envelope });
    showSummary(envelope ? current.envelopes[envelope - 1] : {});
    byId("fault").textContent = error;
    byId("result").hidden = false;
    const view = new TreeView(JSON.parse(tree), new Uint8Array(await binary.arrayBuffer()));
    byId("findings").replaceChildren(...(findings.length ? [] : [element("li", "", "None: it conforms.")]));
    addInPages(byId("findings"), findings, (/** @type {import("./worker.js").Finding} */ each) => element("li", "",
        element("b", each.severity, each.severity), ` ${each.message} (${each.section}) `, button(each.field, () => view.reveal(each.offset, true))));
    byId("save-json").onclick = () => download(json, `${current.name}.json`);
}

/** @type {(file: Blob, name: string) => Promise<void>} */
const load = (file, name) => showingFailure("status", async () => {
    byId("result").hidden = byId("choice").hidden = true;
    checkSize(file);
    const { envelopes, notice } = await runTask("list", { file });
    current = { file, name, envelopes };
    byId("name").textContent = name;
    byId("notes").textContent = notice;
    byId("envelope").replaceChildren(...current.envelopes.map((each, index) => new Option(`${index + 1}: ${each.cipher || "broken"}`, String(index + 1))));
    byId("choice").hidden = envelopes.length < 2;
    await explain();
});

/** @param {string} trace lines of a name and a value, as cmsenv_set_trace() gives them */
function showSteps(trace) {
    /** @type {Record<string, string>} */
    const meanings = {
        "salt": "The password and this salt go into the key derivation.",
        "KEK": "That gives the key-encryption key.",
        "second encryption pass": "This is what the message holds. Its last block gives the IV that undoes it.",
        "first encryption pass": "This is then decrypted with the IV above.",
        "formatted CEK block": "It has a count, a check value, the content's key, and padding.",
    };
    addInPages(byId("steps"), trace.split("\n").filter(Boolean), line => {
        const [name, value] = line.split(": ");
        return element("li", name.startsWith(" ") ? "part" : "", element("b", "", name.trim()), ` ${meanings[name] || ""}`, element("code", "", value));
    });
}

/** @param {Blob} plaintext */
async function showPlaintext(plaintext) {
    let text = "";
    try {
        text = new TextDecoder("utf-8", { fatal: true }).decode(await plaintext.slice(0, LONGEST_TEXT).arrayBuffer(), { stream: true });
    } catch (notText) {
        text = "\0";
    }
    const isText = !text.includes("\0"), more = plaintext.size > LONGEST_TEXT ? ", of which the start is shown" : "";
    byId("plaintext").textContent = isText ? text : "";
    byId("plaintext-size").textContent = `${plaintext.size} bytes${isText ? more : " that are not text"}.`;
    byId("save-plaintext").onclick = () => download(plaintext, current.name.replace(/\.(p7m|pem|der)$/i, ""));
    byId("opened").hidden = false;
}

/** @type {(id: string) => File | undefined} */
const fileIn = id => (inputOf(id).files || [])[0];

/** @type {(form: string, status: string, work: () => Promise<void>) => void} */
function onSubmit(form, status, work) {
    byId(form).onsubmit = event => {
        event.preventDefault();
        showingFailure(status, work);
    };
}

onSubmit("open", "open-status", async () => {
    byId("opened").hidden = true;
    byId("steps").replaceChildren();
    const { status, error, notice, output, trace } = await runTask("decrypt", {
        file: current.file, envelope: chosenEnvelope(), password: inputOf("password").value, key: fileIn("key"),
        peels: inputOf("peel").checked, traces: inputOf("trace").checked,
    });
    showSteps(trace);
    if (status) throw new Error(error);
    byId("open-status").textContent = notice;
    await showPlaintext(output);
});

onSubmit("seal", "seal-status", async () => {
    const file = fileIn("content"), password = inputOf("new-password").value;
    if (!file) throw new Error("choose a file.");
    if (password !== inputOf("repeated-password").value) throw new Error("the two passwords differ.");
    checkSize(file);
    download((await runTask("encrypt", { file, password })).output, `${file.name}.p7m`);
    byId("seal-status").textContent = `Saved as ${file.name}.p7m.`;
});

/** @param {File | undefined} file */
function loadFile(file) {
    if (file) load(file, file.name);
}

byId("message").onchange = () => loadFile(fileIn("message"));
byId("envelope").onchange = () => showingFailure("status", explain);
byId("forget-key").onclick = () => { inputOf("key").value = ""; };
byId("example").onclick = () => showingFailure("status", async () => {
    const { output } = await runTask("encrypt", { file: new Blob(["This text was encrypted in your browser.\n"]), password: "example" });
    inputOf("password").value = "example";
    await load(output, "example.p7m");
});
document.ondragover = event => event.preventDefault();
document.ondrop = event => {
    if (event.target instanceof HTMLInputElement || !event.dataTransfer) return;
    event.preventDefault();
    loadFile(event.dataTransfer.files[0]);
};
document.onpaste = ({ target, clipboardData }) => {
    if (!clipboardData || (target instanceof HTMLInputElement && target.type === "password")) return;
    if (clipboardData.files.length) loadFile(clipboardData.files[0]);
    else load(new Blob([clipboardData.getData("text")]), "pasted");
};
