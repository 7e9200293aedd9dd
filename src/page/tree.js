// Shows dump's tree beside the bytes. One value is selected, and that is what both mark and what is copied.
import { byId, element, inputOf, say, scrollWithin } from "./dom.js";
import { HexView, hexOf } from "./hex.js";
import { counted } from "./wording.js";

/** @typedef {import("./worker.js").Value} Value */
/**
 * A line of the tree. One that stands for more values of a list has the first of them.
 * @typedef {{value: Value, parent?: Value, depth: number, more?: number}} Row
 */

const OPEN_AT_FIRST = 150, PAGE = 100;

/** @type {(value: Value) => string} */
function contentsOf(value) {
    if (value.oid) return value.oid_name ? `${value.oid_name} (${value.oid})` : value.oid;
    if (value.integer !== undefined) return String(value.integer);
    const hex = value.hex || value.raw || "";
    return hex.length > 64 ? `${hex.slice(0, 64)}…` : hex;
}

/**
 * The values that hold a byte, from the outside in.
 * @type {(values: Value[], offset: number) => Value[]}
 */
function pathTo(values, offset) {
    const found = values.find(value => offset >= value.offset && offset < value.end);
    return found ? [found, ...pathTo(found.values || [], offset)] : [];
}

/**
 * A value may be cut short, so its stated length says nothing of where its contents start.
 * @param {Value} value
 * @param {Uint8Array} bytes
 */
function contentBytes({ offset, end, tag, length_form: form, end_of_contents: hasEnd }, bytes) {
    if (!tag) return bytes.subarray(offset, end);
    const lengthAt = offset + tag.length / 2, start = lengthAt + 1 + (bytes[lengthAt] > 0x80 ? bytes[lengthAt] - 0x80 : 0);
    return bytes.subarray(start, form === "indefinite" && hasEnd !== false ? end - 2 : end);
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
        this.list = byId("tree");
        this.hex = new HexView(bytes);
        /**
         * How many of its values each open value shows.
         * @type {Map<Value, number>}
         */
        this.open = new Map();
        /** @type {Value[]} */
        this.revealed = [];
        /** @type {Row[]} */
        this.rows = [];
        this.selected = values[0];
        this.openFirst(values);
        this.select(this.selected);

        /** @type {(event: Event) => number} */
        const offsetOf = event => Number(/** @type {HTMLElement} */ (event.target).dataset.offset);
        byId("hex").onmouseover = event => this.point(offsetOf(event));
        byId("hex").onmouseleave = () => this.point(NaN);
        byId("hex").onclick = event => this.reveal(offsetOf(event), false);
        byId("copy-hex").onclick = () => this.copy(true);
        byId("copy-base64").onclick = () => this.copy(false);
        byId("with-header").onchange = () => say(byId("copied"));
        this.list.onkeydown = event => {
            if (!event.altKey && this.press(event.key)) event.preventDefault();
        };
    }

    /** @param {Value[]} values */
    openFirst(values) {
        const waiting = [...values];
        for (let index = 0; index < waiting.length && waiting.length < OPEN_AT_FIRST; index++) {
            this.open.set(waiting[index], PAGE);
            waiting.push(...(waiting[index].values || []).slice(0, PAGE));
        }
    }

    /**
     * A value far down a long list is shown out of turn if it was revealed.
     * @param {Value[]} values
     * @param {Value | undefined} parent
     * @param {number} depth
     * @returns {Row[]}
     */
    rowsOf(values, parent, depth) {
        const count = parent ? this.open.get(parent) || 0 : values.length, late = this.revealed[depth];
        /** @type {(value: Value) => Row[]} */
        const withChildren = value => [{ value, parent, depth }, ...this.open.has(value) ? this.rowsOf(value.values || [], value, depth + 1) : []];
        const more = count < values.length ? [{ value: values[count], parent, depth, more: values.length - count }] : [];
        return [...values.slice(0, count).flatMap(withChildren), ...more, ...values.indexOf(late) >= count ? withChildren(late) : []];
    }

    /**
     * @param {Row} row
     * @param {number} index
     */
    render(row, index) {
        const { value, depth, more } = row, isSelected = value === this.selected && !more;
        const toggle = element("span", "toggle"), name = [value.name, value.alternative].filter(Boolean).join(" ");
        const words = more ? [`Show more (${more} left)`]
            : [element("b", "", name), `${name && " "}${value.type || (value.tag ? `tag ${value.tag}` : "unread bytes")} `, element("span", "contents", contentsOf(value))];
        const item = element("li", isSelected ? "marked" : "", "  ".repeat(depth), toggle, ...words);
        item.id = `field-${index}`;
        item.setAttribute("role", "treeitem");
        item.setAttribute("aria-level", String(depth + 1));
        item.setAttribute("aria-selected", String(isSelected));
        if (value.values?.length && !more) item.setAttribute("aria-expanded", String(this.open.has(value)));
        item.onclick = ({ target }) => {
            if (target === toggle && !more && !this.open.delete(value)) this.open.set(value, PAGE);
            this.goTo(row);
        };
        return item;
    }

    /**
     * @param {Value} value
     * @param {boolean} movesBytes
     */
    select(value, movesBytes = true) {
        this.selected = value;
        this.rows = this.rowsOf(this.values, undefined, 0);
        this.list.replaceChildren(...this.rows.map((row, index) => this.render(row, index)));
        const item = this.list.children[this.selectedIndex()];
        this.list.setAttribute("aria-activedescendant", item.id);
        scrollWithin(this.list, item);
        this.hex.mark(value.offset, value.end, movesBytes);
        byId("selected").replaceChildren(element("b", "", value.name || value.type || "Unread bytes"), `: ${counted(value.end - value.offset, "byte")} at offset ${value.offset}`);
        say(byId("copied"));
    }

    selectedIndex() {
        return this.rows.findIndex(row => row.value === this.selected && !row.more);
    }

    /** @param {Row | undefined} row */
    goTo(row) {
        if (row?.more && row.parent) this.open.set(row.parent, (this.open.get(row.parent) || 0) + PAGE);
        if (row) this.select(row.value);
    }

    /**
     * Returns whether the key is one of the tree's.
     * @param {string} key
     */
    press(key) {
        const { rows, selected } = this, at = this.selectedIndex();
        const canOpen = Boolean(selected.values?.length), isOpen = canOpen && this.open.has(selected);
        if (key === "ArrowRight" && canOpen && !isOpen) this.open.set(selected, PAGE);
        if (key === "ArrowLeft") this.open.delete(selected);
        /** @type {Record<string, number>} */
        const targets = {
            ArrowDown: at + 1, ArrowUp: at - 1, Home: 0, End: rows.length - 1, ArrowRight: isOpen ? at + 1 : at,
            ArrowLeft: isOpen ? at : rows.findIndex(row => row.value === rows[at].parent && !row.more),
        };
        this.goTo(rows[targets[key]]);
        return key in targets;
    }

    /**
     * Outlines the field of a byte, and selects nothing.
     * @param {number} offset
     */
    point(offset) {
        const path = pathTo(this.values, offset), index = this.rows.map(row => !row.more && path.includes(row.value)).lastIndexOf(true);
        this.list.querySelector(".pointed")?.classList.remove("pointed");
        this.list.children[index]?.classList.add("pointed");
    }

    /**
     * Opens the tree down to the value at an offset. A message that is cut short has its fault past its last byte.
     * @param {number} offset
     * @param {boolean} movesBytes
     */
    reveal(offset, movesBytes) {
        const path = pathTo(this.values, Math.min(offset, this.hex.bytes.length - 1));
        if (path.length === 0) return;
        this.revealed = path;
        for (const value of path) this.open.set(value, this.open.get(value) || PAGE);
        this.select(path[path.length - 1], movesBytes);
        this.list.focus();
    }

    /** @param {boolean} asHex */
    async copy(asHex) {
        const { selected, hex: { bytes } } = this, box = byId("copied");
        const text = await encode(inputOf("with-header").checked ? bytes.subarray(selected.offset, selected.end) : contentBytes(selected, bytes), asHex);
        const isCopied = await navigator.clipboard.writeText(text).then(() => true, () => false);
        if (this.selected === selected)
            say(box, isCopied ? "Copied." : `The browser did not allow copying. ${text.length < 10000 ? text : ""}`, isCopied ? "good" : "warning");
    }
}
