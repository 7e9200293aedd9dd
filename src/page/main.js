// Takes what the user chooses, drops or pastes, and encrypts a file.
import { byId, download, inputOf, onFile, say } from "./dom.js";
import { hexOf } from "./hex.js";
import { Message } from "./message.js";
import { runTask } from "./tasks.js";
import { explain, visible } from "./wording.js";

// A message is a little larger than its content.
const LARGEST_CONTENT = 128 << 20, LARGEST_MESSAGE = 129 << 20;
const TOO_LARGE = "This page takes files of up to 128 MiB. The cmsenv command takes any size.";

/** @type {Message | undefined} */
let current;

/** @type {(file: Blob, name: string) => Promise<void>} */
async function load(file, name) {
    say(byId("status"), file.size > LARGEST_MESSAGE ? TOO_LARGE : "", "error");
    say(byId("seal-status"));
    if (file.size > LARGEST_MESSAGE) return;
    document.body.classList.add("has-message");
    current = new Message(file, name);
    await current.load();
}

// ---- A message, or a credential for the one at hand

/**
 * In DER, PKCS #12 and the plain forms of a key start with a version, and then differ from any envelope.
 * @param {File} file
 */
async function isKeyFile(file) {
    const start = new Uint8Array(await file.slice(0, 1 << 16).arrayBuffer());
    const hex = Array.from(start.subarray(0, 9), hexOf).join("");
    const text = new TextDecoder().decode(start), isPem = /-----BEGIN [A-Z ]*PRIVATE KEY/.test(text) && !/-----BEGIN (CMS|PKCS7)/.test(text);
    return /\.(p12|pfx|key)$/i.test(file.name) || isPem || /^30(82....|81..|80|[0-7].)0201(0330|0002|0030|0104)/.test(hex);
}

/** @param {File} file */
async function takeFile(file) {
    if (!await isKeyFile(file)) return load(file, file.name);
    if (current?.form?.takeKey(file)) return say(byId("status"));
    say(byId("status"), current ? "That is a key file, and this message takes none." : "That is a key file. Choose the message first, and then its key.", "warning");
}

/**
 * The smallest message has about a hundred characters of base64.
 * @param {string} text
 */
function takeText(text) {
    const line = text.replace(/\r?\n$/, ""), form = current?.form;
    const isSecret = line.length <= 1024 && !line.includes("\n") && !/^[\w+/=-]{100,}$/.test(line);
    if (!isSecret || !form?.kinds.length) return takeFile(new File([text], "pasted"));
    const taken = form.takeText(line);
    say(byId("open-status"), `The pasted text was taken as the ${taken}. Press Enter to open the message.`);
}

onFile(inputOf("message"), takeFile);

/** @param {FileList} files */
async function takeFiles(files) {
    const all = Array.from(files), areKeys = await Promise.all(all.map(isKeyFile));
    const taken = [all[areKeys.indexOf(false)], all[areKeys.indexOf(true)]].filter(Boolean);
    for (const file of taken) await takeFile(file);
    if (taken.length < all.length) say(byId("status"), `This page opens one message at a time, so it took only ${visible(taken.map(file => file.name).join(" and "))}.`, "warning");
}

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
    const isForField = isInField && (target.closest("#sealing") || !/\n.|^[\w+/=-]{200,}\s*$/s.test(text));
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
    if (failure) return say(byId("seal-status"), explain(failure), failure.reason === "cancelled" ? undefined : "error");
    download(output, `${file.name}.p7m`);
    say(byId("seal-status"), `Saved as ${visible(file.name)}.p7m.`, "good");
};
