// Keys and certificates that are loaded once, for many calls.

/**
 * @typedef {object} Loaded
 * @property {Uint8Array} bytes in DER, with no passphrase
 * @property {Map<string, object>} prepared what the host has made of each RSA key
 */

/**
 * It is kept apart, so that printing a key shows no secret.
 * @type {WeakMap<object, Loaded>}
 */
const contents = new WeakMap();

/** What loadKey() and loadCertificate() give. It goes wherever the bytes of a file do. */
export class LoadedFile {
    /** Wipes it. A call that has begun has its own copy. */
    close() {
        contents.get(this)?.bytes.fill(0);
        contents.get(this)?.prepared.clear();
        contents.delete(this);
    }
}

/** @param {Uint8Array} bytes */
export function keepLoaded(bytes) {
    const file = new LoadedFile();
    contents.set(file, { bytes, prepared: new Map() });
    return file;
}

/** @param {LoadedFile} file */
export function contentsOf(file) {
    const loaded = contents.get(file);
    if (!loaded) throw new TypeError("the key or certificate is closed");
    return loaded;
}
