// What differs between Node and a browser.

/**
 * Holds ciphertext until its tag is checked.
 * @typedef {object} ScratchFile
 * @property {(bytes: Uint8Array) => Promise<void>} append
 * @property {(room: Uint8Array, offset: number) => Promise<void>} read
 * @property {() => Promise<void>} close
 */

const host = /** @type {any} */ (globalThis);
const isNode = Boolean(host.process?.versions?.node);

/**
 * A name that is no literal keeps bundlers from looking for the module.
 * @param {string} name
 * @returns {Promise<any>}
 */
const fromNode = name => import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`.toString());

/** loadSystem() fills it in. */
export const system = {
    /** @type {Crypto} */
    webCrypto: host.crypto,
    /** @type {any} */
    nodeCrypto: undefined,
    /** @type {(bytes: Uint8Array) => any} */
    bufferOf: bytes => host.Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
};

export async function loadSystem() {
    system.nodeCrypto = isNode ? await fromNode("crypto") : undefined;
    system.webCrypto = host.crypto || system.nodeCrypto.webcrypto; // Node 18 has no global one
}

/** @returns {Promise<BufferSource>} */
async function readBeside() {
    const url = new URL("./cmsenv.wasm", import.meta.url);
    if (isNode) return (await fromNode("fs/promises")).readFile(url);
    const response = await fetch(url.href);
    if (!response.ok) throw new Error(`${url} has the status ${response.status}`);
    return response.arrayBuffer();
}

/** A server may answer with a page where the file is missing, so compiling can fail too. */
export function compileWasm() {
    return readBeside().then(WebAssembly.compile).catch(failure => {
        throw new Error(`cannot load cmsenv.wasm from beside the scripts; if a bundler moved it, give it to useWasm(): ${failure.message}`);
    });
}

/**
 * It is the command's: /var/tmp comes before /tmp, which is often held in memory.
 * @returns {Promise<string>}
 */
async function scratchFolder() {
    const [files, os] = await Promise.all(["fs/promises", "os"].map(fromNode));
    if (host.process.platform === "win32") return os.tmpdir();
    return host.process.env.TMPDIR || files.access("/var/tmp", files.constants.W_OK).then(() => "/var/tmp", () => "/tmp");
}

/** @returns {Promise<ScratchFile>} */
async function unnamedFile() {
    const [files, crypto] = await Promise.all(["fs/promises", "crypto"].map(fromNode));
    const path = `${await scratchFolder()}/cmsenv-${crypto.randomUUID()}`;
    const file = await files.open(path, "wx+", 0o600);
    await files.unlink(path);
    return {
        append: bytes => file.writeFile(bytes),
        async read(room, offset) {
            const { bytesRead } = await file.read(room, 0, room.length, offset);
            if (bytesRead < room.length) throw new Error("it is cut short");
        },
        close: () => file.close(),
    };
}

/**
 * A browser keeps a large Blob on disk.
 * @returns {ScratchFile}
 */
function blobFile() {
    /** @type {Blob[]} */
    let parts = [];
    return {
        async append(bytes) {
            parts.push(new Blob([bytes]));
        },
        async read(room, offset) {
            if (parts.length > 1) parts = [new Blob(parts)];
            room.set(new Uint8Array(await parts[0].slice(offset, offset + room.length).arrayBuffer()));
        },
        async close() {
            parts = [];
        },
    };
}

/** @returns {Promise<ScratchFile>} */
export async function createScratchFile() {
    return isNode ? unnamedFile() : blobFile();
}
