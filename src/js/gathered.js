// The output of a call, which nobody sees before its end.
import { isBytes } from "./kinds.js";

/** @param {Uint8Array[]} pieces */
export function joined(pieces) {
    const whole = new Uint8Array(pieces.reduce((size, piece) => size + piece.length, 0));
    let at = 0;
    for (const piece of pieces) {
        whole.set(piece, at);
        at += piece.length;
    }
    return whole;
}

/** Fresh memory costs more than a cipher does. So output takes the place of input that has been read. */
export class Gathered {
    /** @param {unknown} input the call's own copy, which the call wipes */
    constructor(input) {
        this.room = isBytes(input) ? input : new Uint8Array();
        this.used = 0;
        /** @type {Uint8Array[]} */
        this.pieces = [];
    }

    /**
     * @param {Uint8Array} piece
     * @param {number} read how much of the input
     */
    add(piece, read) {
        const end = this.used + piece.length;
        if (end > Math.min(read, this.room.length)) {
            this.pieces.push(piece.slice());
            return;
        }
        this.room.set(piece, this.used);
        this.pieces.push(this.room.subarray(this.used, end));
        this.used = end;
    }

    wipe() {
        for (const piece of this.pieces) if (piece.buffer !== this.room.buffer) piece.fill(0);
    }
}
