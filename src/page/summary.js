// Puts inspect's JSON into plain words.
import { addInPages, element, factList } from "./dom.js";
import { asSentence, counted, visible } from "./wording.js";

/**
 * The kind of credential that opens a recipient.
 * @param {any} recipient
 */
export function kindFor({ type, kdf }) {
    if (type === "password") return kdf ? "password" : "kek";
    return type === "kek" ? "kek" : "key";
}

/** @type {(recipient: any) => string} */
function whom(recipient) {
    if (["other", "unknown"].includes(recipient.type)) return "a recipient of an unknown kind";
    if (kindFor(recipient) === "password") return "whoever knows a password";
    if (kindFor(recipient) === "kek") return `whoever has a shared key${recipient.key_id ? ` with the identifier ${recipient.key_id}` : ""}`;
    /** @type {any[]} */
    const keys = recipient.keys || [recipient];
    const names = keys.slice(0, 5).map(key => key.issuer ? `certificate ${key.serial} from ${key.issuer}` : `the key ${key.key_id || "that it does not name"}`);
    return `the holder of ${names.join(", or ")}${keys.length > 5 ? ", and others" : ""}`;
}

/** @type {(recipient: any) => HTMLElement} */
function recipientRow(recipient) {
    const { kdf, iterations, algorithm, problem } = recipient;
    const how = [kindFor(recipient) === "password" ? kdf : algorithm, iterations && counted(Number(iterations), "iteration")].filter(Boolean).join(", ");
    return element("li", "", asSentence(whom(recipient)).slice(0, -1), element("span", "faint", how && ` (${how})`),
        problem ? `. It cannot be used here: ${problem}.` : "");
}

/** @type {(envelope: any) => string} */
const placeOf = ({ place, label, input_offset: offset }) =>
    [place?.replace(/ > base64$/, ""), label ? `under “${label}”` : offset && `at byte ${offset.toLocaleString("en")}`].filter(Boolean).join(", ");

/**
 * One line for the list of envelopes.
 * @param {any} envelope
 */
export function titleOf(envelope) {
    /** @type {any[]} */
    const recipients = envelope.recipients || [];
    const whose = recipients.length ? `for ${whom(recipients[0])}${recipients.length > 1 ? ` and ${recipients.length - 1} more` : ""}` : "";
    const parts = [envelope.subject && `“${envelope.subject}”`, placeOf(envelope), envelope.container ? whose : "not readable"];
    return visible(`${envelope.envelope}. ${parts.filter(Boolean).join(" · ")}`);
}

/** @type {(...badges: [string, string][]) => HTMLElement} */
const badgeRow = (...badges) => element("p", "row badges", ...badges.map(([tone, text]) => element("span", `badge ${tone}`, text)));

/**
 * @param {any} envelope a record of inspect, which is empty if there is none
 * @param {string} [unsupported] what the library lacks to read it
 * @returns {HTMLElement[]}
 */
export function summaryOf(envelope, unsupported) {
    if (!envelope.container && unsupported) return [badgeRow(["warning", "Not supported"]), element("p", "", asSentence(unsupported))];
    if (!envelope.container) return [badgeRow(["error", "Broken"]), element("p", "", "This message cannot be read to its end. The findings below lead to the fault.")];
    const recipients = element("ul", "");
    recipients.id = "recipients";
    addInPages(recipients, envelope.recipients || [], recipientRow);
    const count = envelope.recipients?.length || 0;
    const size = envelope.detached ? "In another file" : counted(Number(envelope.content_size), "byte");
    const facts = factList([
        ["Subject", envelope.subject && element("span", "", visible(envelope.subject), element("span", "faint", " (unchecked)"))],
        ["Found", visible(placeOf(envelope))],
        ["For", count ? element("div", "", count > 3 ? `${counted(count, "recipient")}:` : "", recipients) : "Whoever has the content's own key"],
        ["Content", envelope.cipher ? element("span", "", size, element("span", "faint", ` (${envelope.cipher}, in ${envelope.container})`)) : "None: this holds only a wrapped key"],
    ]);
    const badges = !envelope.cipher ? badgeRow(["", `A bare ${envelope.container}`])
        : badgeRow(["good", "Encrypted"], envelope.authenticated ? ["good", "Any change to the content is noticed"] : ["warning", "A change may go unnoticed"]);
    return [badges, facts, ...envelope.problem ? [element("p", "box error", `It cannot be opened here: ${envelope.problem}.`)] : []];
}

/**
 * @param {any} root of dump's tree, for SignedData that has no content
 * @returns {HTMLElement[]}
 */
export function summaryOfEmpty(root) {
    const signers = root.values[1].values[0].values.at(-1).values || [];
    return signers.length ? [badgeRow(["", "A detached signature"], ["warning", "Not verified"]), element("p", "", "This is only the signature of another file. It has no content to open.")]
        : [badgeRow(["", "Certificates"]), element("p", "", "This is a bundle of certificates. It has no content to open.")];
}

/**
 * @param {boolean} isSigned
 * @param {string} type the name of the outermost content type
 * @returns {HTMLElement[]}
 */
export function summaryOfUnencrypted(isSigned, type = "not encrypted") {
    if (!isSigned) return [badgeRow(["warning", "Not encrypted"]), element("p", "", `This is ${type}, so anyone can read it.`)];
    return [badgeRow(["", "Signed, not encrypted"], ["warning", "Not verified"]),
        element("p", "", "This file is signed, not encrypted, so it needs no password. This page does not verify the signature, so the content may be anyone's.")];
}
