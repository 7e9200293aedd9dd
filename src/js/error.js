// The error that the library's failures become.

export class CmsenvError extends Error {
    /**
     * @param {string} text
     * @param {number} status
     * @param {string} reason
     * @param {string | null} [field]
     * @param {number | null} [offset]
     */
    constructor(text, status, reason, field = null, offset = null) {
        super(text);
        this.name = "CmsenvError";
        /** The command's exit status: 1 denied, 2 usage, 3 malformed, 4 unsupported, 5 limit, 6 system. */
        this.status = status;
        /** A stable name for the failure, such as "wrong-credential". */
        this.reason = reason;
        /** A path such as "recipientInfos[1].encryptedKey", if it is known. */
        this.field = field;
        /** Its place in the binary message, if that is known. */
        this.offset = offset;
    }
}
