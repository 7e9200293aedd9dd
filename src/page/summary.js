// Puts inspect's JSON into plain words.
import { addInPages, byId, element } from "./dom.js";

/** @type {(recipient: any) => string} */
function whom(recipient) {
    const { type, issuer, serial, key_id: id, kdf, iterations } = recipient;
    if (type === "password" && kdf) return `Whoever knows a password (${kdf}${iterations ? `, ${iterations} iterations` : ""})`;
    if (type === "password" || type === "kek") return `Whoever has a shared key${id ? ` with the identifier ${id}` : ""}`;
    /** @type {any[]} */
    const keys = recipient.keys || [{ issuer, serial, key_id: id }];
    const names = keys.slice(0, 5).map(key => (key.issuer ? `certificate ${key.serial} from ${key.issuer}` : `the key ${key.key_id || "that it does not name"}`));
    return `The holder of ${names.join(", or ")}${keys.length > 5 ? ", and others" : ""} (${recipient.algorithm || type})`;
}

/** @type {(envelope: any) => string[]} */
function sentences(envelope) {
    if (!envelope.container) return ["This message is broken. It is shown up to its fault."];
    if (!envelope.cipher) return [`This is a bare ${envelope.container}, with no content.`];
    const size = envelope.detached ? "Its content, which is in another file, is" : `Its ${envelope.content_size} bytes of content are`;
    return [
        `This is ${envelope.container}. ${size} encrypted with ${envelope.cipher}.`,
        envelope.authenticated ? "It is authenticated: any change to the content is noticed."
            : "It is not authenticated: a change to the content may go unnoticed.",
    ];
}

/** @type {(item: any) => string} */
const problemOf = item => (item.problem ? ` It cannot be used here: ${item.problem.message || item.problem}` : "");

/** @param {any} envelope a record of inspect, which is empty if there is none */
export function showSummary(envelope) {
    /** @type {any[]} */
    const recipients = envelope.recipients || [];
    const count = recipients.length === 1 ? "It is for:" : `It has ${recipients.length} recipients${recipients.length ? ":" : "."}`;
    byId("summary").textContent = `${sentences(envelope).join(" ")}${envelope.container ? `${problemOf(envelope)} ${count}` : ""}`;
    byId("recipients").replaceChildren();
    addInPages(byId("recipients"), recipients, each => element("li", "", `${whom(each)}.${problemOf(each)}`));
}
