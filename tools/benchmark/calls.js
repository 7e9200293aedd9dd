// Times calls of the npm package beside PKI.js. Both have their keys loaded, and each opens what it wrote.
import { X509Certificate, createPrivateKey, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import * as asn1js from "asn1js";
import * as cmsenv from "cmsenv";
import * as pkijs from "pkijs";

const TURNS = 7, TURN_MICROSECONDS = 100000;

/**
 * @typedef {object} Recipient
 * @property {object} seal our options
 * @property {object} open
 * @property {(envelope: pkijs.EnvelopedData) => void} add what PKI.js needs
 * @property {any} credential
 */

/** @param {() => Promise<unknown>} work */
async function timeOf(work) {
    const start = process.cpuUsage();
    for (let count = 1; ; count++) {
        await work();
        const { user, system } = process.cpuUsage(start);
        if (user + system > TURN_MICROSECONDS) return (user + system) / count;
    }
}

/**
 * The two take turns, and each one's median counts.
 * @param {string} title
 * @param {(() => Promise<unknown>)[]} works ours and theirs
 */
async function compare(title, ...works) {
    /** @type {number[][]} */
    const times = [[], []];
    for (let turn = 0; turn < 2 * TURNS; turn++) times[turn % 2].push(await timeOf(works[turn % 2]));
    const [ours, theirs] = times.map(each => each.sort((a, b) => a - b)[TURNS >> 1]);
    console.log(`| npm, ${title} | ${ours.toFixed(0)} | PKI.js | ${theirs.toFixed(0)} | ${(theirs / ours).toFixed(2)} |`);
}

/** @param {Uint8Array} message */
function parsed(message) {
    // ContentInfo.fromBER() stops at 16 MiB.
    const { result } = asn1js.fromBER(message, { maxContentLength: message.length });
    return new pkijs.EnvelopedData({ schema: new pkijs.ContentInfo({ schema: result }).content });
}

/**
 * @param {string} title
 * @param {Recipient} recipient
 * @param {number} size
 * @param {string} mode
 */
async function measure(title, recipient, size, mode) {
    const content = new Uint8Array(randomBytes(size));
    const seal = () => cmsenv.encrypt(content, { ...recipient.seal, cipher: `aes-256-${mode}` });
    async function sealByPeer() {
        const envelope = new pkijs.EnvelopedData({ disableSplit: true });
        recipient.add(envelope);
        await envelope.encrypt({ name: `AES-${mode.toUpperCase()}`, length: 256 }, content);
        const info = new pkijs.ContentInfo({ contentType: pkijs.ContentInfo.ENVELOPED_DATA, content: envelope.toSchema() });
        return new Uint8Array(info.toSchema().toBER());
    }
    const ours = await seal(), theirs = await sealByPeer();
    const openers = [() => cmsenv.decrypt(ours, recipient.open), () => parsed(theirs).decrypt(0, recipient.credential)];
    for (const open of openers) if (Buffer.compare(new Uint8Array(await open()), content)) throw new Error(`${title}: other content`);
    await compare(`seal ${title}`, seal, sealByPeer);
    await compare(`open ${title}`, ...openers);
    if (title.includes("RSA")) await compare("inspect", () => cmsenv.inspect(theirs), async () => parsed(theirs).toJSON());
}

/**
 * @param {string} name of its files
 * @param {any} algorithm
 * @returns {Promise<Recipient>}
 */
async function keyPair(name, algorithm) {
    const key = readFileSync(`${name}.key`), file = readFileSync(`${name}.crt`);
    const certificate = pkijs.Certificate.fromBER(new X509Certificate(file).raw);
    const der = createPrivateKey(key).export({ type: "pkcs8", format: "der" });
    const privateKey = await crypto.subtle.importKey("pkcs8", der, algorithm, true, [name === "rsa" ? "decrypt" : "deriveBits"]);
    return {
        seal: { to: await cmsenv.loadCertificate(file) }, open: { key: await cmsenv.loadKey(key) },
        add: envelope => envelope.addRecipientByCertificate(certificate, { oaepHashAlgorithm: "SHA-256", kdfAlgorithm: "SHA-256" }),
        credential: { recipientCertificate: certificate, recipientPrivateKey: privateKey },
    };
}

async function main() {
    const secret = new Uint8Array(32).fill(7), credential = { preDefinedData: secret.buffer };
    /** @type {Record<string, Recipient>} */
    const recipients = {
        "a shared key": {
            seal: { kek: secret, kekId: secret }, open: { kek: secret }, credential,
            add: envelope => envelope.addRecipientByPreDefinedData(secret.buffer, {}, 1),
        },
        "RSA-OAEP": await keyPair("rsa", { name: "RSA-OAEP", hash: "SHA-256" }),
        "P-256": await keyPair("ec", { name: "ECDH", namedCurve: "P-256" }),
        "1,000 iterations": {
            seal: { password: secret, iterations: 1000 }, open: { password: secret }, credential,
            add: envelope => envelope.addRecipientByPreDefinedData(secret.buffer, { iterationCount: 1000, hmacHashAlgorithm: "SHA-256" }, 2),
        },
    };
    for (const [name, recipient] of Object.entries(recipients)) await measure(`1 KiB, ${name}`, recipient, 1024, "gcm");
    const { seal, add } = recipients["P-256"], copies = Array.from({ length: 20 });
    await measure("1 KiB, 20 times P-256", {
        ...recipients["P-256"], seal: { to: copies.map(() => Object(seal).to) }, add: envelope => copies.forEach(() => add(envelope)),
    }, 1024, "gcm");
    await measure("5 MiB, CBC", recipients["a shared key"], 5 << 20, "cbc");
    await measure("300 KiB, GCM", recipients["a shared key"], 300 << 10, "gcm");
    for (const mode of ["gcm", "cbc"]) await measure(`64 MiB, ${mode.toUpperCase()}`, recipients["a shared key"], 64 << 20, mode);
}

main();
