// Words the library's failures and notes for someone who has only this page.

/** @typedef {{reason: string, status?: number, message: string}} Failure */

/** @type {Record<string, string>} */
const BY_REASON = {
    "content-changed": "The key is right, but the content was changed or damaged, so it is not shown.",
    "passphrase-needed": "This key file has a passphrase. Enter that too.",
    "passphrase-wrong": "That is not the passphrase of this key file.",
    "content-needed": "The content of this message is in another file. Choose that too.",
    "no-envelope": "This file holds no encrypted message. To encrypt it, use the form below.",
    "legacy-cipher": "This message has an old cipher that hides any change, so someone may have altered its content.",
    "search-needed": "This message lies in data of an unknown format, which may have put its own bytes into it. The content could then come out wrong, unnoticed.",
    "unreadable": "That could not be read as a file. If it is a folder, choose a file inside it.",
    "cancelled": "Cancelled.",
};

/** @type {Record<string, string>} */
const WRONG = {
    password: "That password does not open this message.",
    key: "That key does not open this message. It may be for someone else, or have been changed.",
    kek: "That shared key does not open this message.",
    cek: "That key does not open this message, or the message was changed.",
};

/**
 * The option that lifts each refusal.
 * @type {Record<string, object>}
 */
export const LIFTED_BY = { "legacy-cipher": { allowLegacy: true }, "search-needed": { search: true } };

const LIMIT = 5;

/** @type {(text: string) => string} */
export const asSentence = text => text && `${text[0].toUpperCase()}${text.slice(1)}${/[.?]$/.test(text) ? "" : "."}`;

/**
 * @param {Failure} failure
 * @param {string} [kind] of the credential that was tried
 */
export function explain({ reason, status, message }, kind) {
    if (reason === "wrong-credential" && kind) return WRONG[kind];
    if (BY_REASON[reason]) return BY_REASON[reason];
    const more = status === LIMIT || reason === "library-needed" ? " The cmsenv command can do more than this page." : "";
    return `That did not work: ${message || "it is beyond this page"}.${more}`;
}

/**
 * Shows the characters that could hide or reorder what a stranger wrote.
 * @param {string} text
 */
export const visible = text => text.replace(/[\p{Cc}\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu, each => each === "\t" ? " " : "\ufffd");

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
