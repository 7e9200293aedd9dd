// The form that asks for a credential, of the kinds that an envelope can use.
import { byId, element, inputOf, onFile } from "./dom.js";
import { kindFor } from "./summary.js";
import { visible } from "./wording.js";

/**
 * The commonest kind comes first.
 * @type {Record<string, string>}
 */
const LABELS = { password: "A password", key: "A private key", kek: "A shared key", cek: "The content's key" };

/** @param {string} text */
function bytesOfHex(text) {
    const digits = text.replace(/0x|[\s:,-]/gi, "");
    if (!/^([0-9a-f]{2})+$/i.test(digits)) throw new Error("Enter the key in hex: two of the digits 0 to 9 and a to f for each byte.");
    return Uint8Array.from(digits.match(/../g) || [], pair => parseInt(pair, 16));
}

export class CredentialForm {
    /**
     * @param {any} envelope a record of inspect
     * @param {{key?: File}} kept holds the key file, which serves every envelope of one message
     */
    constructor(envelope, kept) {
        /** @type {any[]} */
        const recipients = envelope.recipients;
        this.kept = kept;
        this.isBare = !envelope.cipher;
        const usable = recipients.length ? recipients.filter(each => each.usable).map(kindFor) : [envelope.cipher && "cek"];
        /** @type {string[]} */
        this.kinds = envelope.problem ? [] : Object.keys(LABELS).filter(kind => usable.includes(kind));
        this.kind = this.kinds[0];
        byId("open").hidden = this.kinds.length === 0;
        byId("kinds").hidden = this.kinds.length < 2;
        byId("kinds").append("Open it with:", ...this.kinds.map(kind => {
            const radio = Object.assign(element("input", ""), { type: "radio", name: "kind", id: `by-${kind}`, onchange: () => this.choose(kind) });
            return element("label", "", radio, ` ${LABELS[kind]}`);
        }));
        byId("detached").hidden = !envelope.detached;
        byId("peeling").hidden = this.isBare;
        onFile(inputOf("key"), file => this.takeKey(file));
        if (this.kinds.length) this.choose(kept.key && this.kinds.includes("key") ? "key" : this.kind);
    }

    /** @param {string} kind */
    choose(kind) {
        this.kind = kind;
        inputOf(`by-${kind}`).checked = true;
        for (const field of byId("open").querySelectorAll("[data-kind]")) field.toggleAttribute("hidden", field.getAttribute("data-kind") !== kind);
        byId("tracing").hidden = this.isBare || kind === "cek";
        byId("key-name").textContent = visible(this.kept.key?.name || "");
    }

    /** Puts the cursor where the next thing is to be entered. */
    focus() {
        if (this.kinds.length) inputOf(this.kind === "key" && this.kept.key ? "passphrase" : this.kind).focus();
    }

    /**
     * Returns whether this envelope can use it.
     * @param {File} file
     */
    takeKey(file) {
        if (!this.kinds.includes("key")) return false;
        this.kept.key = file;
        this.choose("key");
        this.focus();
        return true;
    }

    /**
     * Puts text into the field at hand, and returns what it was taken for.
     * @param {string} text
     */
    takeText(text) {
        if (this.kind === "key" && !this.kept.key && this.kinds.includes("password")) this.choose("password");
        const id = this.kind === "key" ? "passphrase" : this.kind;
        inputOf(id).value = text;
        inputOf(id).focus();
        return id.endsWith("ek") ? "key" : id;
    }

    /**
     * Throws an error that says what is missing.
     * @returns {import("./worker.js").Credential}
     */
    credential() {
        if (this.kind === "password") return { password: inputOf("password").value };
        if (this.kind !== "key") return { [this.kind]: bytesOfHex(inputOf(this.kind).value) };
        if (!this.kept.key) throw new Error("Choose your key file first.");
        return { key: this.kept.key, keyPassword: inputOf("passphrase").value || undefined };
    }

    choices() {
        const traces = this.isBare || (inputOf("trace").checked && this.kind !== "cek");
        return { isBare: this.isBare, traces, peels: inputOf("peel").checked, content: inputOf("ciphertext").files?.[0] };
    }
}
