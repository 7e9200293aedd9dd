// Names the files that are saved.
import { visible } from "./wording.js";

/** @typedef {import("./content.js").Type} Type */

// A key or certificate may end in .pem or .der too, so those go only where they come last.
const ENVELOPE_ENDING = /\.(p7m|p7s|p7z|cms|enc)$/i, FORM_ENDING = /\.(pem|der|b64)$/i, COPY_NUMBER = / \(\d+\)$/;

/**
 * Text and unknown data keep any ending that they have.
 * @param {string} name
 * @param {Type} type
 */
export function withEnding(name, type) {
    const safe = visible(name).replace(/[/\\]/g, "_").replace(/^\.+/, "") || "content";
    const ending = safe.match(/\.(\w{1,8})$/)?.[1].toLowerCase();
    const fits = ending && (type.endings.includes(ending) || ["txt", "bin"].includes(type.endings[0]));
    return fits ? safe : `${safe}.${type.endings[0]}`;
}

/**
 * The result is never the name of the file that was opened.
 * @param {string} original
 * @param {Type} type
 * @param {number} [number] of the envelope, if there are several
 */
export function nameOfContent(original, type, number) {
    let name = FORM_ENDING.test(original) ? original.replace(FORM_ENDING, "").replace(COPY_NUMBER, "") : original;
    while (ENVELOPE_ENDING.test(name)) name = name.replace(ENVELOPE_ENDING, "").replace(COPY_NUMBER, "");
    if (name !== original && !number) return withEnding(name, type);
    return withEnding(`${name.replace(/\.\w+$/, "").replace(/\./g, "-")}${number ? `-${number}` : ""}-opened`, type);
}
