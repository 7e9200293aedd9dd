import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as cmsenv from "cmsenv";
import { PLAINTEXT, QUICK, QUIET, keyPair, memories, openssl, opensslOpens, run } from "./helpers.js";

const rsa = keyPair("rsa:2048"), hex = text => new Uint8Array(Buffer.from(text, "hex"));
const sealed = run(process.env.CMSENV, ["encrypt", "--pass", "pass:secret", "--iterations", "1000"], PLAINTEXT);

test("OpenSSL opens ours, and we open its", async () => {
    assert.deepEqual(opensslOpens(await cmsenv.encrypt(PLAINTEXT, { password: "pä🔑" }), "-pwri_password", "pä🔑"), PLAINTEXT);
    assert.deepEqual(opensslOpens(await cmsenv.encrypt(PLAINTEXT, { to: rsa.cert, ...QUIET }), "-inkey", rsa.keyFile), PLAINTEXT);
    const theirs = openssl(["cms", "-encrypt", "-binary", "-aes128", "-pwri_password", "secret", rsa.certFile], PLAINTEXT);
    assert.deepEqual(await cmsenv.decrypt(theirs, { password: ["wrong", "secret"] }), PLAINTEXT);
    assert.deepEqual(await cmsenv.decrypt(theirs, { key: rsa.key, certificate: rsa.cert, allowRsaPkcs1: true }), PLAINTEXT);
    await assert.rejects(cmsenv.decrypt(theirs, { key: rsa.key }), /allowRsaPkcs1/);
});

test("Web Crypto and the library derive the same keys", async () => {
    for (const prf of ["sha1", "sha224", "sha256", "sha384", "sha512"]) {
        const message = await cmsenv.encrypt(PLAINTEXT, { password: "secret", iterations: 6000, prf });
        assert.deepEqual(opensslOpens(message, "-pwri_password", "secret"), PLAINTEXT);
        assert.deepEqual(await cmsenv.decrypt(message, { password: "secret", engine: "mbedtls" }), PLAINTEXT);
    }
});

test("wrap gives the first vector of RFC 3211, and unwrap traces it", async () => {
    const cek = hex("8c627c897323a2f8"), lines = [], notes = [];
    const info = await cmsenv.wrap(cek, { password: "password", prf: "sha1", iterations: 5, kekCipher: "des-cbc",
        salt: hex("1234567878563412"), iv: hex("efe598ef21b33d6d"), padding: hex("c436f541"), onNotice: line => notes.push(line) });
    assert.deepEqual(info.slice(-16), hex("b81b2565ee373ca6dedca26a178b0c10"));
    assert.deepEqual(await cmsenv.unwrap(info, { password: "password", onTrace: line => lines.push(line) }), cek);
    assert.ok(lines.includes("KEK: d1daa78615f287e6") && notes.some(line => line.includes("test vectors")));
});

test("rewrap, peel, an encrypted key and a shared key", async () => {
    const kek = new Uint8Array(32).fill(7), kekId = hex("01");
    const changed = await cmsenv.rewrap(sealed, { password: "secret", replace: true, addTo: rsa.cert, addKek: kek, addKekId: kekId, ...QUIET });
    assert.deepEqual(opensslOpens(changed, "-secretkey", "07".repeat(32), "-secretkeyid", "01"), PLAINTEXT);
    await assert.rejects(cmsenv.decrypt(changed, { password: "secret" }), { status: 1 });
    const key = openssl(["pkcs12", "-export", "-inkey", rsa.keyFile, "-in", rsa.certFile, "-passout", "pass:pin"]);
    await assert.rejects(cmsenv.decrypt(changed, { key }), { reason: "passphrase-needed", message: /keyPassword/ });
    assert.deepEqual(await cmsenv.decrypt(changed, { key, keyPassword: "pin" }), PLAINTEXT);
    const signed = openssl(["cms", "-sign", "-binary", "-nodetach", "-signer", rsa.certFile, "-inkey", rsa.keyFile], PLAINTEXT);
    assert.deepEqual(await cmsenv.peel(signed, QUIET), PLAINTEXT);
});

test("reports are the command's", async () => {
    for (const name of ["inspect", "lint", "dump"])
        assert.deepEqual(await cmsenv[name](sealed), JSON.parse(Buffer.from(run(process.env.CMSENV, [name, "--json"], sealed))));
    assert.equal((await cmsenv.lint(sealed.slice(0, 60))).errors, 1);
    assert.equal((await cmsenv.inspect(sealed, { envelope: "all" })).length, 1);
    assert.equal((await cmsenv.dump(sealed, { password: "secret" })).unwrapped[0].count, 32);
    assert.deepEqual(await cmsenv.build(await cmsenv.dump(sealed)), sealed);
});

test("an error has its status, reason, field and offset", async () => {
    await assert.rejects(cmsenv.decrypt(sealed, { password: "wrong" }), { name: "CmsenvError", status: 1, reason: "wrong-credential", offset: null });
    await assert.rejects(cmsenv.decrypt(sealed.slice(0, 60), { password: "secret" }), { status: 3, field: /recipientInfos/, offset: 60 });
    await assert.rejects(cmsenv.decrypt(sealed, { password: "secret", maxIterations: 5 }), { status: 5, message: /maxIterations/ });
});

test("an unknown option or a wrong type is a TypeError, which shows no secret", async () => {
    for (const options of [{ pasword: "hidden" }, { password: 7 }, { password: ["a", null] }, { password: "hidden\ud800" }, "hidden",
        { ...QUICK, iterations: "9" }, { ...QUICK, iterations: [9] }, { ...QUICK, iterations: 1.5 }, { ...QUICK, kekId: PLAINTEXT },
        { ...QUICK, key: "hidden" }, { ...QUICK, signal: {} }, { ...QUICK, toString: 1 }, { ...QUICK, cipher: "a\0" }, null])
        await assert.rejects(cmsenv.encrypt(PLAINTEXT, options), error => error instanceof TypeError && !error.message.includes("hidden"));
    for (const input of ["text", [1], new Uint16Array(1), undefined])
        await assert.rejects(cmsenv.encrypt(input, QUICK), TypeError);
    assert.throws(() => cmsenv.encryptStream({ size: -1 }), TypeError);
});

test("each option that goes to the library is one of its own", async () => {
    const tables = await import("./node_modules/cmsenv/options.js");
    const handled = readFileSync("node_modules/cmsenv/call.js", "utf8").match(/const \{[^}]*\} = (copies|options)/g).join().match(/\w+/g);
    const names = new Set(Object.values(tables).flatMap(Object.keys).filter(name => !["size", "unverified", ...handled].includes(name)));
    const { callLibrary } = await import("./node_modules/cmsenv/call.js");
    const refusal = await callLibrary({ operation: "inspect", input: sealed, write() {}, options: { nonsense: 1 } }).catch(error => error);
    const known = refusal.message.split("; there are ")[1].split(", ");
    assert.ok(names.size > 30);
    assert.deepEqual([...names].filter(name => !known.includes(name)), []);
});

test("memory is wiped after a success, a failure and an abort", async () => {
    const password = "plum tart, 7 slices", message = await cmsenv.encrypt(PLAINTEXT, { ...QUICK, password });
    const secrets = [password, PLAINTEXT, await cmsenv.unwrap(message, { password })];
    const holders = () => memories.filter(memory => secrets.some(each => Buffer.from(memory.buffer).includes(each))).length;
    const stopper = new AbortController();
    for (const call of [
        () => cmsenv.decrypt(message, { password, onProgress: () => assert.equal(holders(), 1) }),
        () => assert.rejects(cmsenv.decrypt(message.slice(0, -1), { password })),
        () => assert.rejects(cmsenv.encrypt(PLAINTEXT, { ...QUICK, password, signal: stopper.signal, onProgress: () => stopper.abort() })),
    ]) {
        await call();
        assert.equal(holders(), 0);
    }
});

test("a signal stops a derivation that would take hours", async () => {
    const endless = { password: "a", iterations: 2 ** 31 - 1, prf: "sha224", ...QUIET };
    await assert.rejects(cmsenv.encrypt(PLAINTEXT, { ...endless, signal: AbortSignal.timeout(50) }), { name: "TimeoutError" });
    await assert.rejects(cmsenv.encrypt(PLAINTEXT, { ...endless, signal: AbortSignal.abort() }), { name: "AbortError" });
});

test("calls may run at the same time, and each has fresh randomness", async () => {
    const messages = await Promise.all(Array.from({ length: 20 }, () => cmsenv.encrypt(PLAINTEXT, { ...QUICK, iterations: 6000 })));
    assert.equal(new Set(messages.map(String)).size, 20);
    for (const plaintext of await Promise.all(messages.map(each => cmsenv.decrypt(each, { password: "secret" }))))
        assert.deepEqual(plaintext, PLAINTEXT);
});

test("rewrap keeps, drops and reports", async () => {
    const message = await cmsenv.encrypt(PLAINTEXT, { password: ["a", "b", "c"], to: rsa.cert, iterations: 1000 });
    const change = { password: "a", keep: rsa.cert, removePassword: "b", dropOthers: true, ...QUIET };
    const lines = new TextDecoder().decode(await cmsenv.rewrap(message, { ...change, dryRun: true })).trim().split("\n");
    assert.deepEqual(lines.sort().map(line => line.slice(12)),
        ["keeps access: CN=Ada", "keeps access: a password", "loses access: a password", "loses access: a password"]);
    assert.equal((await cmsenv.inspect(await cmsenv.rewrap(message, change))).recipients.length, 2);
    assert.deepEqual(await cmsenv.rewrap(message, { password: "d", addTo: rsa.cert, skipUnopened: true, ...QUIET }), message);
});
