// Takes what the user chooses, drops or pastes, and encrypts a file.
import { byId, download, inputOf, onFile, say } from "./dom.js";
import { Message } from "./message.js";
import { abandonTask, runTask } from "./tasks.js";
import { explain, visible } from "./wording.js";

// A message is a little larger than its content.
const LARGEST_CONTENT = 128 << 20, LARGEST_MESSAGE = 129 << 20;
const LARGEST_KEY_FILE = 1 << 20, SHORTEST_MESSAGE = 60;
const TOO_LARGE = "This page takes files of up to 128 MiB. The cmsenv command takes any size.";
const NOT_ENCRYPTED = "The encryption was stopped, and nothing was saved.";

/** @type {Message | undefined} */
let current;

/** @type {(file: Blob, name: string) => Promise<void>} */
async function load(file, name) {
    const fits = file.size <= LARGEST_MESSAGE;
    say(byId("status"), fits ? "" : `${visible(name)} is too large. ${TOO_LARGE}`, "error");
    if (byId("seal-status").textContent !== NOT_ENCRYPTED) say(byId("seal-status"));
    abandonTask();
    byId("current").replaceChildren();
    document.body.classList.toggle("has-message", fits);
    current = fits ? new Message(file, name, load) : undefined;
    await current?.load();
}

// ---- A message, or a credential for the one at hand

/** @type {(file: Blob) => Promise<{isMessage?: boolean, isKey?: boolean}>} */
function classify(file) {
    abandonTask();
    return file.size > LARGEST_KEY_FILE ? Promise.resolve({}) : runTask("classify", { file });
}

/** @param {File} file */
function takeKey(file) {
    if (current?.form?.takeKey(file)) return say(byId("status"));
    say(byId("status"), current ? "That is a key file, and this message takes none." : "That is a key file. Choose the message first, and then its key.", "warning");
}

/** @param {Iterable<File> | ArrayLike<File>} files */
async function takeFiles(files) {
    const all = Array.from(files), areKeys = [];
    for (const file of all) areKeys.push(Boolean((await classify(file)).isKey));
    const message = all[areKeys.indexOf(false)], key = all[areKeys.indexOf(true)], taken = [message, key].filter(Boolean);
    if (message) await load(message, message.name);
    if (key) takeKey(key);
    if (taken.length < all.length) say(byId("status"), `This page opens one message at a time, so it took only ${visible(taken.map(file => file.name).join(" and "))}.`, "warning");
}

/** @param {string} text */
async function takeText(text) {
    const line = text.replace(/\r?\n$/, ""), form = current?.form, file = new File([text], "pasted");
    const isSecret = form?.kinds.length && line.length <= 1024 && !line.includes("\n") && (line.length < SHORTEST_MESSAGE || !(await classify(file)).isMessage);
    if (!form || !isSecret) return takeFiles([file]);
    const taken = form.takeText(line);
    say(byId("open-status"), `The pasted text was taken as the ${taken}. Press Enter to open the message.`);
}

onFile(inputOf("message"), file => load(file, file.name));

document.ondragover = event => {
    event.preventDefault();
    document.body.classList.add("is-dragging");
};
document.ondragleave = () => document.body.classList.remove("is-dragging");
document.ondrop = event => {
    document.body.classList.remove("is-dragging");
    const { target, dataTransfer } = event;
    if (!dataTransfer || (target instanceof HTMLInputElement && target.type === "file")) return;
    event.preventDefault();
    if (dataTransfer.files.length && target instanceof Element && target.closest("#sealing")) chooseContent(dataTransfer.files[0]);
    else if (dataTransfer.files.length) takeFiles(dataTransfer.files);
    else takeText(dataTransfer.getData("text"));
};

// The cursor waits in the password's field, so a pasted message must not end up there.
document.onpaste = event => {
    const { target, clipboardData } = event, text = clipboardData?.getData("text") || "";
    const isInField = target instanceof HTMLInputElement && target.type === "password";
    const isForField = isInField && (target.closest("#sealing") || (text.length < SHORTEST_MESSAGE && !/\n./s.test(text)));
    if (!clipboardData || (isForField && !clipboardData.files.length)) return;
    event.preventDefault();
    if (clipboardData.files.length) takeFiles(clipboardData.files);
    else if (text) takeText(text);
};

byId("example").onclick = async () => {
    const file = new Blob(["This text was encrypted in your browser.\n"]);
    const { output, failure } = await runTask("encrypt", { file, credential: { password: "example" } });
    if (failure) return say(byId("status"), failure.reason === "cancelled" ? "" : explain(failure), "error");
    await load(output, "example.txt.p7m");
    if (!current?.form) return;
    current.form.takeText("example");
    say(byId("open-status"), "Its password is “example”, and has been entered for you.");
};

// ---- Encrypting

/** @type {File | undefined} */
let content;

/** @param {File} file */
function chooseContent(file) {
    content = file;
    byId("content-name").textContent = visible(file.name);
    say(byId("seal-status"));
}

/** Returns what keeps the form from being used, if anything does. */
function obstacle() {
    if (!content) return "Choose a file first.";
    if (content.size > LARGEST_CONTENT) return TOO_LARGE;
    if (!inputOf("new-password").value) return "Enter a password.";
    return inputOf("new-password").value === inputOf("repeated-password").value ? "" : "The two passwords differ.";
}

onFile(inputOf("content"), chooseContent);
byId("seal").oninput = () => say(byId("seal-status"));
byId("seal").onsubmit = async event => {
    event.preventDefault();
    const file = content;
    say(byId("seal-status"), obstacle(), "error");
    if (!file || obstacle()) return;
    const { output, failure } = await runTask("encrypt", { file, credential: { password: inputOf("new-password").value } });
    if (failure) return failure.reason === "cancelled" ? say(byId("seal-status"), NOT_ENCRYPTED, "warning") : say(byId("seal-status"), explain(failure), "error");
    download(output, `${file.name}.p7m`);
    say(byId("seal-status"), `Saved as ${visible(file.name)}.p7m.`, "good");
};
