// Loaded keys, parsed messages, kinds of input, and the ciphers that Node runs for the library.
import assert from "node:assert/strict";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { test } from "node:test";
import { inspect } from "node:util";
import * as cmsenv from "cmsenv";
import { PLAINTEXT, QUICK, QUIET, drained, keyPair, openssl, opensslOpens, run, streamOf } from "./helpers.js";

const rsa = keyPair("rsa:2048"), ec = keyPair("ec", "-pkeyopt", "ec_paramgen_curve:P-256"), password = "secret";

test("a loaded key serves many calls at once, until it is closed", async () => {
    for (const pair of [rsa, ec]) {
        const store = openssl(["pkcs12", "-export", "-inkey", pair.keyFile, "-in", pair.certFile, "-passout", "pass:pin"]);
        const key = await cmsenv.loadKey(store, { keyPassword: "pin" }), to = await cmsenv.loadCertificate(pair.cert);
        const message = await cmsenv.encrypt(PLAINTEXT, { to });
        assert.deepEqual(opensslOpens(message, "-inkey", pair.keyFile), PLAINTEXT);
        assert.equal((await cmsenv.inspect(message, { cert: to })).recipients[0].subject, "CN=Ada");
        const opening = Array.from({ length: 10 }, () => cmsenv.decrypt(message, { key }));
        assert.equal(inspect(key, { showHidden: true }), "LoadedFile {}");
        key.close();
        assert.deepEqual(await Promise.all(opening), Array(10).fill(PLAINTEXT));
        await assert.rejects(cmsenv.decrypt(message, { key }), /closed/);
        await assert.rejects(cmsenv.loadKey(store), { reason: "passphrase-needed" });
    }
});

test("no call draws the random bytes of an earlier one", async () => {
    const keys = new Set();
    for (let count = 0; count < 20; count++)
        keys.add(String(await cmsenv.unwrap(await cmsenv.encrypt(PLAINTEXT, QUICK), { password })));
    assert.equal(keys.size, 20);
});

test("both engines agree with OpenSSL on content of several chunks, and notice a change", async () => {
    const content = new Uint8Array(700001).map((_, at) => at % 251);
    for (const engine of ["auto", "mbedtls"]) {
        for (const cipher of ["aes-128-gcm", "aes-256-cbc"]) {
            const message = await cmsenv.encrypt(content, { ...QUICK, cipher, engine });
            assert.deepEqual(opensslOpens(message, "-pwri_password", password), content);
            assert.deepEqual(await cmsenv.decrypt(message, { password, engine }), content);
        }
        const message = run(process.env.CMSENV, ["encrypt", "--pass", "pass:secret", "--iterations", "1000", "--auth-attr", "2.999=0500"], content);
        const open = () => drained(streamOf(message, 50000).pipeThrough(cmsenv.decryptStream({ password, engine, unverified: true })));
        assert.deepEqual(await open(), content);
        message.set([message[5000] ^ 1], 5000);
        await assert.rejects(open(), { reason: "content-changed" });
    }
});

test("output that is larger than its input overwrites none that is unread", async () => {
    const content = new Uint8Array(3000001).map((_, at) => at % 251), before = content.slice();
    const pem = await cmsenv.encrypt(content, { ...QUICK, format: "pem" });
    assert.deepEqual(openssl(["cms", "-decrypt", "-binary", "-inform", "pem", "-pwri_password", password], pem), before);
    assert.deepEqual(content, before);
});

test("a message may be an ArrayBuffer, a Blob or PEM text", async () => {
    const pem = await cmsenv.encrypt(new Blob([PLAINTEXT]), { ...QUICK, format: "pem" });
    for (const message of [pem.buffer, new Blob([pem]), new TextDecoder().decode(pem)])
        assert.deepEqual(await cmsenv.decrypt(message, { password }), PLAINTEXT);
    assert.notEqual((await cmsenv.encrypt(PLAINTEXT.slice().buffer, QUICK))[1], 0x80);
});

test("reencrypt writes the fields that parse finds", async () => {
    const pieces = [], newCek = new Uint8Array(32).fill(9);
    const data = await cmsenv.reencrypt(await cmsenv.encrypt(PLAINTEXT, QUICK), {
        password, addTo: rsa.cert, newCek, originator: ec.cert, authAttr: ["2.999=020280aa"], detach: piece => pieces.push(piece), ...QUIET,
    });
    assert.deepEqual(await cmsenv.decrypt(data, { cek: newCek, content: new Uint8Array(Buffer.concat(pieces)) }), PLAINTEXT);
    const message = await cmsenv.parse(data), head = await cmsenv.parse(data, { headOnly: true });
    assert.deepEqual(message.encoding("originatorInfo.certs[1]"), openssl(["x509", "-in", ec.certFile, "-outform", "der"]));
    assert.equal(message.integer("authAttrs[1].attrValues[1]"), -0x7f56n);
    assert.equal(message.field("recipientInfos[1].encryptedKey").length, 256);
    assert.deepEqual([message.field("version\0"), head.field("mac"), head.length("recipientInfos")], [null, null, 1]);
});

test("a copy without its WebAssembly names that file, and takes it compiled", async () => {
    cpSync("node_modules/cmsenv", "bundle", { recursive: true });
    const module = await WebAssembly.compile(readFileSync("bundle/cmsenv.wasm"));
    rmSync("bundle/cmsenv.wasm");
    const bundled = await import("./bundle/index.js");
    await assert.rejects(bundled.encrypt(PLAINTEXT, QUICK), /cmsenv\.wasm.*useWasm/);
    await bundled.useWasm(module);
    assert.deepEqual(opensslOpens(await bundled.encrypt(PLAINTEXT, QUICK), "-pwri_password", password), PLAINTEXT);
});
