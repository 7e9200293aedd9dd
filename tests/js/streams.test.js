import assert from "node:assert/strict";
import { randomFillSync } from "node:crypto";
import { test } from "node:test";
import * as cmsenv from "cmsenv";
import { PLAINTEXT, QUICK, drained, memories, opensslOpens, streamOf } from "./helpers.js";

const large = randomFillSync(new Uint8Array(5e6 + 1)), password = "secret";
const assertLarge = bytes => assert.equal(Buffer.compare(bytes, large), 0);

test("OpenSSL opens a stream, and any split opens", async () => {
    const message = await drained(streamOf(large, 70001).pipeThrough(cmsenv.encryptStream({ ...QUICK, size: large.length })));
    assertLarge(opensslOpens(message, "-pwri_password", password));
    for (const filter of [cmsenv.decryptStream({ password }), cmsenv.peelStream({ password, onNotice() {} })])
        assertLarge(await drained(streamOf(message, 1000003).pipeThrough(filter)));
    const changed = streamOf(message, 65536).pipeThrough(cmsenv.rewrapStream({ password, addPassword: "new", iterations: 1000 }));
    assertLarge(await cmsenv.decrypt(changed, { password: "new" }));
    assert.deepEqual(await cmsenv.decrypt(streamOf(await cmsenv.encrypt(streamOf(PLAINTEXT, 1), QUICK), 1), { password }), PLAINTEXT);
});

test("nothing comes out before the tag is checked, unless that is asked for", async () => {
    const message = await cmsenv.encrypt(large, QUICK);
    message[message.length - 1] ^= 1;
    for (const unverified of [false, true]) {
        const pieces = [];
        await assert.rejects(drained(streamOf(message, 65536).pipeThrough(cmsenv.decryptStream({ password, unverified })), pieces),
            { reason: "content-changed" });
        assert.equal(pieces.length > 0, unverified);
    }
});

test("memory does not grow with the content", async () => {
    let left = 64, size = 0;
    const zeros = new ReadableStream({ pull: stream => left-- ? stream.enqueue(new Uint8Array(1 << 20)) : stream.close() });
    for await (const piece of zeros.pipeThrough(cmsenv.encryptStream(QUICK)).pipeThrough(cmsenv.decryptStream({ password })))
        size += piece.length;
    assert.equal(size, 64 << 20);
    assert.ok(memories.length >= 2 && memories.every(memory => memory.buffer.byteLength < 16 << 20));
});

function endless() {
    const source = { pulls: 0 };
    source.cancelled = new Promise(cancel => {
        source.stream = new ReadableStream({ pull: stream => void (source.pulls++, stream.enqueue(new Uint8Array(65536))), cancel });
    });
    return source;
}

test("a reader that waits holds the source back, and one that cancels stops it", async () => {
    const source = endless(), reader = source.stream.pipeThrough(cmsenv.encryptStream(QUICK)).getReader();
    await reader.read();
    await new Promise(resolve => setTimeout(resolve, 100));
    assert.ok(source.pulls < 50);
    await reader.cancel("enough");
    assert.equal(await source.cancelled, "enough");
});

test("a signal ends both sides", async () => {
    const source = endless();
    await assert.rejects(drained(source.stream.pipeThrough(cmsenv.encryptStream({ ...QUICK, signal: AbortSignal.timeout(100) })), { push() {} }),
        { name: "TimeoutError" });
    assert.equal((await source.cancelled).name, "TimeoutError");
});

test("a source's failure, a chunk of text and a wrong size come through", async () => {
    const failing = new ReadableStream({ pull: stream => stream.error(new RangeError("gone")) });
    await assert.rejects(drained(failing.pipeThrough(cmsenv.encryptStream(QUICK))), RangeError);
    await assert.rejects(drained(streamOf("text", 2).pipeThrough(cmsenv.encryptStream(QUICK))), TypeError);
    await assert.rejects(drained(streamOf(PLAINTEXT, 9).pipeThrough(cmsenv.encryptStream({ ...QUICK, size: 3 }))), { status: 6 });
});
