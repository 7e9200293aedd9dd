// Shows what opening a message gave: its content or its key, and the steps on the way.
import { addInPages, button, byId, download, element, factList, say } from "./dom.js";
import { hexOf } from "./hex.js";
import { withEnding } from "./names.js";
import { asSentence, counted, explain, visible } from "./wording.js";

/** @type {Record<string, string>} */
const MEANINGS = {
    "salt": "The password and this salt go into the key derivation.",
    "KEK": "This is the key that encrypts the content's key.",
    "second encryption pass": "This is what the message holds. Its last block gives the IV that undoes it.",
    "first encryption pass": "This is then decrypted with the IV above.",
    "formatted CEK block": "It has a count, a check value, the content's key, and padding.",
    "CEK": "This is the content's key.",
};

const UNCHECKED = "These fields are unchecked. No signature is verified, and a mail may carry them where anyone can change them.";

/** @param {string} line a name and a value, as the library's trace gives them */
function stepRow(line) {
    const name = line.slice(0, line.indexOf(": ")), value = line.slice(name.length + 2);
    if (["failed", "likely", "not tried"].includes(name))
        return element("li", name === "failed" ? "error" : "warning", element("b", "", name === "likely" ? "Likely mistake" : asSentence(name).slice(0, -1)), `: ${value}.`);
    return element("li", name.startsWith(" ") ? "part" : "", element("b", "", name.trim()), ` ${name.startsWith(" ") ? "" : MEANINGS[name] || ""}`, element("code", "", value));
}

/** @type {(made: HTMLElement, id: string) => HTMLElement} */
const withId = (made, id) => Object.assign(made, { id });

/**
 * @param {import("./content.js").Attachment[]} attachments
 * @param {string} stem for those that have no name
 */
function attachmentList(attachments, stem) {
    const list = withId(element("ul", ""), "attachments");
    addInPages(list, attachments, ({ name, type, bytes }) => {
        const saved = withEnding(name || stem, type), save = button("Save", () => download(bytes, saved));
        save.setAttribute("aria-label", `Save ${saved}`);
        return element("li", "row", element("span", "", saved, element("span", "faint", ` · ${type.what}, ${counted(bytes.size, "byte")}`)), save);
    });
    return [element("h3", "", counted(attachments.length, "attachment")), list];
}

/**
 * @param {import("./content.js").Content} content
 * @param {Blob} output
 * @param {string} name
 */
function contentView({ type, text, remark, fields, attachments }, output, name) {
    const save = withId(button(`Save as ${name}`, () => download(output, name), "primary"), "save-plaintext");
    const size = withId(element("span", "", `It is ${type.what}, of ${counted(output.size, "byte")}. ${remark || ""}`), "plaintext-size");
    return [
        element("p", "row", save, size),
        ...fields ? [withId(element("p", "box warning", UNCHECKED), "unchecked")] : [],
        ...fields ? [factList(fields.map(([field, value]) => [field, visible(value)]))] : [],
        ...text ? [Object.assign(element("pre", "", text), { id: "plaintext", tabIndex: 0 })] : [],
        ...attachments?.length ? attachmentList(attachments, name.replace(/\.\w+$/, "")) : [],
    ];
}

export function clearAnswer() {
    say(byId("open-status"));
    byId("opened").hidden = true;
    byId("opened").replaceChildren();
    byId("steps").replaceChildren();
}

/**
 * @param {any} result of the worker
 * @param {(type: import("./content.js").Type) => string} nameFor
 * @param {string} [kind] of the credential, if one was needed
 */
export function showAnswer({ failure, notes, steps = [], content, output, cek }, nameFor, kind) {
    clearAnswer();
    addInPages(byId("steps"), steps, stepRow);
    const remarks = notes.map(asSentence);
    if (failure) {
        const likely = steps.find((/** @type {string} */ line) => line.startsWith("likely: "));
        const hint = likely ? ` Its writer likely made a mistake: ${likely.slice("likely: ".length)}.` : "";
        say(byId("open-status"), explain(failure, kind) + hint, failure.reason === "cancelled" ? undefined : "error");
        return;
    }
    if (kind) say(byId("open-status"), ["Opened.", ...remarks].join(" "), remarks.length ? "warning" : "good");
    byId("opened").append(...cek ? [factList([["Its key", withId(element("code", "", Array.from(cek, hexOf).join("")), "unwrapped")]])]
        : contentView(content, output, nameFor(content.type)));
    byId("opened").hidden = false;
}
