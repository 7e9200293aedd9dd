// The tests run beside an installed package, and CMSENV names the command.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";

export const PLAINTEXT = new TextEncoder().encode("Forty-three bytes of text, and no more.\r\n\0\x7f");
export const QUICK = { password: "secret", iterations: 1000 };
export const QUIET = { onNotice() {} };

export const run = (program, words, input) => new Uint8Array(execFileSync(program, words, { input, stdio: "pipe", maxBuffer: 1 << 28 }));
export const openssl = (words, input) => run("openssl", words, input);
export const opensslOpens = (message, ...secret) => openssl(["cms", "-decrypt", "-binary", "-inform", "der", ...secret], message);

export function keyPair(...kind) {
    const folder = mkdtempSync("keys-"), keyFile = `${folder}/key`, certFile = `${folder}/cert`;
    openssl(["req", "-x509", "-nodes", "-newkey", ...kind, "-subj", "/CN=Ada", "-keyout", keyFile, "-out", certFile]);
    return { keyFile, certFile, key: readFileSync(keyFile, "utf8"), cert: readFileSync(certFile) };
}

export function streamOf(bytes, size) {
    let at = 0;
    return new ReadableStream({
        pull: stream => at < bytes.length ? stream.enqueue(bytes.slice(at, at += size)) : stream.close(),
    });
}

export async function drained(stream, pieces = []) {
    for await (const piece of stream) pieces.push(piece);
    return new Uint8Array(Buffer.concat(pieces));
}

/** The memory of each instance so far. */
export const memories = [];
const { instantiate } = WebAssembly;
WebAssembly.instantiate = async (...given) => {
    const instance = await instantiate(...given);
    memories.push(instance.exports.memory);
    return instance;
};
