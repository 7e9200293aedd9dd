// A parsed message, whose fields a program asks for by their paths.

const INTEGER = 2, ROOM_FOR_PATH = 1024;

/** A path is as errors and dump() give it, such as "recipientInfos[1].encryptedKey". A field that is not there gives null. */
export class Message {
    /**
     * @param {import("./instance.js").Instance} instance holds the message, and serves no other call
     * @param {number} address
     */
    constructor(instance, address) {
        const size = instance.allocate(4), room = instance.allocate(ROOM_FOR_PATH);
        /**
         * @private
         * @type {(name: string, path: string) => {result: number, bytes: () => Uint8Array}}
         */
        this.ask = (name, path) => {
            new TextEncoder().encodeInto(path.replace(/\0/g, "?"), instance.bytes(room, ROOM_FOR_PATH).fill(0).subarray(0, -1));
            const result = instance.exports[`cmsenv_message_${name}`](address, ...name === "length" ? [] : [size], room);
            return { result, bytes: () => instance.bytes(result, new Uint32Array(instance.exports.memory.buffer, size, 1)[0]).slice() };
        };
    }

    /**
     * Gives a field's contents.
     * @param {string} path
     */
    field(path) {
        const { result, bytes } = this.ask("field", path);
        return result ? bytes() : null;
    }

    /**
     * Gives a field with its tag and length.
     * @param {string} path
     */
    encoding(path) {
        const { result, bytes } = this.ask("encoding", path);
        return result ? bytes() : null;
    }

    /**
     * Gives an INTEGER of any size, with its sign.
     * @param {string} path
     */
    integer(path) {
        const digits = this.encoding(path)?.[0] === INTEGER ? this.field(path) : null;
        if (!digits?.length) return null;
        return BigInt.asIntN(8 * digits.length, BigInt(`0x${Array.from(digits, byte => byte.toString(16).padStart(2, "0")).join("")}`));
    }

    /**
     * Gives how many items a list has, or 0.
     * @param {string} path
     */
    length(path) {
        return this.ask("length", path).result;
    }
}
