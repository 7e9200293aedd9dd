// Every argument is taken at the call, and nothing depends on the host's globals.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { promises as files } from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import { test } from "node:test";
import * as cmsenv from "cmsenv";
import { PLAINTEXT, QUICK, drained, opensslOpens, streamOf } from "./helpers.js";

const opened = message => Buffer.from(opensslOpens(message, "-pwri_password", "secret"));

test("a secret or the content may be wiped as soon as the call returns", async () => {
    const password = Buffer.from("secret"), kek = Buffer.alloc(32, 7), kekId = Buffer.of(1), content = Buffer.from(PLAINTEXT);
    const passwords = [password], options = { password: passwords, kek, kekId, iterations: 1000 };
    const whole = cmsenv.encrypt(content, options), filter = cmsenv.encryptStream(options);
    for (const each of [password, kek, kekId, content, passwords]) each.fill(0);
    for (const message of [await whole, await drained(streamOf(PLAINTEXT, 9).pipeThrough(filter))]) {
        assert.ok(opened(message).equals(PLAINTEXT));
        assert.deepEqual(opensslOpens(message, "-secretkey", "07".repeat(32), "-secretkeyid", "01"), PLAINTEXT);
    }
    const message = await whole, opening = cmsenv.decrypt(message, { password: "secret" });
    message.fill(0);
    assert.deepEqual(await opening, PLAINTEXT);
    const cek = Buffer.alloc(16, 9), wrapping = cmsenv.wrap(cek, QUICK);
    cek.fill(0);
    assert.deepEqual(await cmsenv.unwrap(await wrapping, { password: "secret" }), new Uint8Array(16).fill(9));
});

test("a producer may reuse its buffer once write() has resolved", async () => {
    const content = randomBytes(4 << 20), room = Buffer.alloc(1 << 20), { readable, writable } = cmsenv.encryptStream(QUICK);
    const message = drained(readable), writer = writable.getWriter();
    for (let at = 0; at < content.length; at += room.length) {
        content.copy(room, 0, at);
        await writer.write(room);
        room.fill(0);
    }
    await writer.close();
    assert.ok(opened(await message).equals(content));
});

test("a failure errors both sides", async () => {
    const message = await cmsenv.encrypt(PLAINTEXT, QUICK);
    message[message.length - 1] ^= 1;
    const { readable, writable } = cmsenv.decryptStream({ password: "secret" }), writer = writable.getWriter();
    await writer.write(message);
    await assert.rejects(writer.close(), { reason: "content-changed" });
    await assert.rejects(drained(readable), { reason: "content-changed" });
    await assert.rejects(cmsenv.encryptStream({ password: "" }).writable.getWriter().closed, { status: 2 });
});

test("the writer may close before anyone reads", async () => {
    for (const content of [PLAINTEXT, randomBytes(3 << 20)]) {
        const { readable, writable } = cmsenv.encryptStream(QUICK), writer = writable.getWriter();
        await writer.write(content);
        await writer.close();
        assert.ok(opened(await drained(readable)).equals(content));
    }
});

test("the global Promise may be replaced", async () => {
    const Native = Promise, content = randomBytes(3 << 20);
    globalThis.Promise = class extends Native {};
    try {
        const message = await cmsenv.encrypt(streamOf(content, 70000), { password: "secret", iterations: 6000 });
        assert.ok(opened(message).equals(content));
        assert.ok(content.equals(await drained(streamOf(message, 70000).pipeThrough(cmsenv.decryptStream({ password: "secret" })))));
    } finally {
        globalThis.Promise = Native;
    }
});

test("the scratch file goes where the command's does", async () => {
    const message = await cmsenv.encrypt(randomBytes(3 << 20), QUICK), { open, access } = files, { TMPDIR } = process.env;
    async function folderUsed() {
        let path;
        files.open = (name, ...rest) => open(path = name, ...rest);
        syncBuiltinESMExports();
        await drained(streamOf(message, 70000).pipeThrough(cmsenv.decryptStream({ password: "secret" })));
        return path.replace(/\/[^/]*$/, "");
    }
    process.env.TMPDIR = process.cwd();
    assert.equal(await folderUsed(), process.cwd());
    delete process.env.TMPDIR;
    assert.equal(await folderUsed(), "/var/tmp");
    files.access = () => Promise.reject(new Error("read-only"));
    assert.equal(await folderUsed(), "/tmp");
    Object.assign(files, { open, access });
    Object.assign(process.env, TMPDIR && { TMPDIR });
    syncBuiltinESMExports();
});

test("content with a tag cannot be passed off as content with none", async () => {
    const nodes = node => [node, ...(node.values ?? []).flatMap(nodes)];
    for (const cipher of ["aes-256-gcm", "chacha20-poly1305"]) {
        for (const secret of [{ password: "x" }, { kek: new Uint8Array(32) }, { kek: new Uint8Array(32), kekId: Uint8Array.of(1) }]) {
            const cost = secret.password ? { iterations: 1000 } : {};
            const trees = await Promise.all([cipher, "aes-256-cbc"].map(async each =>
                cmsenv.dump(await cmsenv.encrypt(PLAINTEXT, { ...secret, ...cost, cipher: each }))));
            const [tagged, untagged] = trees.map(tree => nodes(tree).find(node => node.name === "recipientInfos"));
            untagged.values = tagged.values;
            for (const name of ["aes-256-cbc", "aes-256-ofb", "camellia-256-cbc"]) {
                const algorithm = nodes(trees[1]).find(node => node.name === "contentEncryptionAlgorithm").values[0];
                Object.assign(algorithm, { oid: name, oid_name: name });
                await assert.rejects(cmsenv.decrypt(await cmsenv.build(trees[1]), { ...secret, allowLegacy: true }),
                    { status: 1, reason: "content-changed" });
            }
        }
    }
});
