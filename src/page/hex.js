// Shows a window of the message's bytes, with an ASCII column.
import { byId, element, scrollWithin } from "./dom.js";

const ROW = 16, WINDOW = 32 * ROW;

/** @type {(byte: number) => string} */
export const hexOf = byte => byte.toString(16).padStart(2, "0");

export class HexView {
    /** @param {Uint8Array} bytes */
    constructor(bytes) {
        this.bytes = bytes;
        this.start = 0;
        this.marked = [0, 0];
        byId("earlier").onclick = () => this.show(this.start - WINDOW);
        byId("later").onclick = () => this.show(this.start + WINDOW);
        byId("paging").hidden = bytes.length <= WINDOW;
        this.show(0);
    }

    /** @param {number} offset */
    show(offset) {
        this.start = Math.max(0, offset - offset % ROW);
        const end = Math.min(this.start + WINDOW, this.bytes.length), rows = [];
        for (let at = this.start; at < end; at += ROW) {
            const row = [...this.bytes.subarray(at, at + ROW)];
            /** @type {(text: (byte: number) => string) => HTMLElement[]} */
            const cells = text => row.map((byte, index) => {
                const cell = element("span", "", text(byte));
                cell.dataset.offset = String(at + index);
                return cell;
            });
            rows.push(element("div", "", element("span", "offset", String(at)), element("span", "digits", ...cells(hexOf)),
                element("span", "ascii", ...cells(byte => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : ".")))));
        }
        byId("hex").replaceChildren(...rows);
        byId("earlier").toggleAttribute("disabled", this.start === 0);
        byId("later").toggleAttribute("disabled", end === this.bytes.length);
        this.mark(this.marked[0], this.marked[1], false);
    }

    /**
     * @param {number} from
     * @param {number} to
     * @param {boolean} follows whether to move the window there
     */
    mark(from, to, follows) {
        this.marked = [from, to];
        if (follows && (from < this.start || from >= this.start + WINDOW)) this.show(from);
        byId("hex").querySelectorAll("[data-offset]").forEach(cell => {
            const at = Number(cell.getAttribute("data-offset"));
            cell.classList.toggle("marked", at >= from && at < to);
        });
        const first = byId("hex").querySelector(".marked");
        if (follows && first) scrollWithin(byId("hex"), first);
    }
}
