// What Web Crypto does for the library where there is no Node.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import * as cmsenv from "cmsenv";
import { finished } from "./as_browser.js";
import { PLAINTEXT, QUICK, drained, keyPair, openssl, opensslOpens, run, streamOf } from "./helpers.js";

const content = new Uint8Array(randomBytes(700001)), { password } = QUICK, rsa = keyPair("rsa:2048");
const byOpenssl = (input, ...words) => openssl(["cms", "-encrypt", "-binary", "-outform", "der", "-recip", rsa.certFile, ...words], input);
const oaep = (...options) => ["rsa_padding_mode:oaep", ...options].flatMap(each => ["-keyopt", each]);

async function usesWebCrypto(name, work) {
    finished.length = 0;
    await work();
    return finished.includes(name);
}

for (const [cipher, name] of [["aes-128-gcm", "AES-GCM"], ["aes-256-gcm", "AES-GCM"], ["aes-256-cbc", "AES-CBC"]]) {
    test(`it runs ${cipher} as OpenSSL does`, async () => {
        assert.ok(await usesWebCrypto(name, async () =>
            assert.deepEqual(opensslOpens(await cmsenv.encrypt(content, { ...QUICK, cipher }), "-pwri_password", password), content)));
        for (const form of [[], ["-stream"]]) {
            const message = byOpenssl(content, `-${cipher}`, ...oaep(), ...form);
            const open = async () => assert.deepEqual(await cmsenv.decrypt(message, { key: rsa.key }), content);
            // CBC goes piece by piece, and those of OpenSSL's stream are too small.
            assert.equal(await usesWebCrypto(name, open), name === "AES-GCM" || !form.length);
        }
    });
}

test("GCM in a stream is not held whole, and the engine mbedtls hands nothing over", async () => {
    const message = await cmsenv.encrypt(content, QUICK);
    assert.ok(!await usesWebCrypto("AES-GCM", async () => {
        assert.deepEqual(await drained(streamOf(message, 50000).pipeThrough(cmsenv.decryptStream({ password }))), content);
        assert.deepEqual(await cmsenv.decrypt(message, { password, engine: "mbedtls" }), content);
    }));
});

test("a change to the content, the tag or authAttrs is noticed", async () => {
    const seal = (...more) => run(process.env.CMSENV, ["encrypt", "--pass", "pass:secret", "--iterations", "1000", ...more], content);
    const plain = seal(), attributed = seal("--auth-attr", "2.999=0500"), attributes = Buffer.from("a10a30080602883731020500", "hex");
    const tagAt = plain.length - 6 - 18, added = Buffer.concat([plain.subarray(0, tagAt), attributes, plain.subarray(tagAt)]);
    assert.ok(Buffer.from(attributed).includes(attributes));
    assert.deepEqual(await cmsenv.decrypt(attributed, { password }), content);
    const flipped = at => plain.map((byte, index) => index === at ? byte ^ 1 : byte);
    for (const message of [flipped(5000), flipped(tagAt + 2), added])
        await assert.rejects(cmsenv.decrypt(message, { password }), { reason: "content-changed" });
});

test("it opens OAEP, unless the mask has another hash", async () => {
    for (const [isTaken, ...options] of [[true], [true, "rsa_oaep_md:sha384", "rsa_oaep_label:0102"], [false, "rsa_oaep_md:sha224"],
        [false, "rsa_oaep_md:sha256", "rsa_mgf1_md:sha1"]]) {
        const message = byOpenssl(PLAINTEXT, "-aes-256-gcm", ...oaep(...options));
        const open = async () => assert.deepEqual(await cmsenv.decrypt(message, { key: rsa.key }), PLAINTEXT);
        assert.equal(await usesWebCrypto("RSA-OAEP", open), isTaken, String(options));
    }
    await assert.rejects(cmsenv.decrypt(byOpenssl(PLAINTEXT, "-aes-256-gcm", ...oaep()), { key: keyPair("rsa:2048").key }), { status: 1 });
});
