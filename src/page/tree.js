// Shows dump's tree beside the bytes. Pointing at either marks the other.
import { addInPages, button, byId, element, inputOf } from "./dom.js";
import { HexView, hexOf } from "./hex.js";

/** @typedef {import("./worker.js").Value} Value */

const OPEN_AT_FIRST = 150;

/** @type {(value: Value) => string} */
function contentsOf(value) {
    if (value.oid) return value.oid_name ? `${value.oid_name} (${value.oid})` : value.oid;
    if (value.integer !== undefined) return String(value.integer);
    const hex = value.hex || value.raw || "";
    return hex.length > 64 ? `${hex.slice(0, 64)}…` : hex;
}

/** @type {(values: Value[], offset: number) => Value[]} The values that hold a byte, from the outside in. */
function pathTo(values, offset) {
    const found = values.find(value => offset >= value.offset && offset < value.end);
    return found ? [found, ...pathTo(found.values || [], offset)] : [];
}

/** @type {(bytes: Uint8Array, asHex: boolean) => Promise<string>} */
async function encode(bytes, asHex) {
    const pieces = [], size = 3 << 12;
    for (let at = 0; at < bytes.length; at += size) {
        const piece = [...bytes.subarray(at, at + size)];
        pieces.push(asHex ? piece.map(hexOf).join("") : btoa(String.fromCharCode(...piece)));
        if (pieces.length % 64 === 0) await new Promise(resume => setTimeout(resume));
    }
    return pieces.join("");
}

export class TreeView {
    /**
     * @param {Value[]} values
     * @param {Uint8Array} bytes
     */
    constructor(values, bytes) {
        this.values = values;
        this.hex = new HexView(bytes);
        /** @type {Map<Value, {row: HTMLElement, list: HTMLElement, setOpen: (isOpen: boolean) => void}>} */
        this.shown = new Map();
        this.selected = values[0];
        byId("tree").replaceChildren();
        addInPages(byId("tree"), values, value => this.render(value));
        this.shown.forEach(each => this.shown.size < OPEN_AT_FIRST && each.setOpen(true));

        /** @type {(event: Event) => number} */
        const offsetOf = event => Number(/** @type {HTMLElement} */ (event.target).dataset.offset);
        byId("hex").onmouseover = event => {
            const value = pathTo(values, offsetOf(event)).filter(each => this.isVisible(each)).pop();
            if (value) this.mark(value, false);
        };
        byId("hex").onclick = event => this.reveal(offsetOf(event), false);
        byId("copy-hex").onclick = () => this.copy(true);
        byId("copy-base64").onclick = () => this.copy(false);
        if (this.selected) this.select(this.selected);
    }

    /** @param {Value} value */
    isVisible(value) {
        const shown = this.shown.get(value);
        return shown !== undefined && shown.row.offsetParent !== null;
    }

    /** @param {Value} value */
    render(value) {
        const name = [value.name, value.alternative].filter(Boolean).join(" "), children = value.values || [];
        const row = button("", () => this.select(value)), list = element("ul", "");
        row.className = "field";
        row.append(element("b", "", name), ` ${value.type || (value.tag ? `tag ${value.tag}` : "unread bytes")} `, element("span", "contents", contentsOf(value)));
        row.onmouseenter = row.onfocus = () => this.mark(value, true);
        const toggle = button("", () => setOpen(list.hidden));
        toggle.className = "toggle";
        toggle.setAttribute("aria-label", `The fields of ${name || value.type || "this value"}`);
        /** @param {boolean} isOpen */
        const setOpen = isOpen => {
            list.hidden = !isOpen;
            toggle.setAttribute("aria-expanded", String(isOpen));
            if (isOpen && !list.firstChild) addInPages(list, children, child => this.render(child));
        };
        setOpen(false);
        this.shown.set(value, { row, list, setOpen });
        return element("li", "", ...(children.length ? [toggle, row, list] : [row]));
    }

    /**
     * @param {Value} value
     * @param {boolean} movesBytes
     */
    mark(value, movesBytes) {
        byId("tree").querySelectorAll(".marked").forEach(row => row.classList.remove("marked"));
        const shown = this.shown.get(value);
        if (shown) shown.row.classList.add("marked");
        this.hex.mark(value.offset, value.end, movesBytes);
    }

    /** @param {Value} value */
    select(value, movesBytes = true) {
        this.selected = value;
        this.mark(value, movesBytes);
        byId("selected").textContent = `${value.name || value.type || "Value"}, ${value.end - value.offset} bytes at offset ${value.offset}`;
    }

    /**
     * Opens the tree down to the value at an offset. One far down a long list is added out of turn.
     * @param {number} offset
     * @param {boolean} movesBytes
     */
    reveal(offset, movesBytes) {
        let list = byId("tree");
        for (const value of pathTo(this.values, offset)) {
            if (!this.shown.has(value)) list.append(this.render(value));
            const shown = this.shown.get(value);
            if (!shown) return;
            shown.setOpen(true);
            list = shown.list;
            shown.row.onfocus = null;
            shown.row.focus();
            shown.row.onfocus = () => this.mark(value, true);
            this.select(value, movesBytes);
        }
    }

    /** @param {boolean} asHex */
    async copy(asHex) {
        const { offset, end, length } = this.selected;
        const isWhole = inputOf("with-header").checked || length === undefined;
        const text = await encode(this.hex.bytes.subarray(isWhole ? offset : Math.max(offset, end - length), end), asHex);
        const copied = await navigator.clipboard.writeText(text).then(() => true, () => false);
        byId("copied").textContent = copied ? "Copied." : `The browser did not allow copying. ${text.length < 10000 ? text : ""}`;
    }
}
