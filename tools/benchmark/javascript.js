// Measures the npm package beside PKI.js and the command, whose path is the argument. tools/bench-javascript runs it.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import * as asn1js from "asn1js";
import * as cmsenv from "cmsenv";
import * as pkijs from "pkijs";

const RUNS = 5, PASSWORD = "secret", [command] = process.argv.slice(2);
const passwordBytes = new TextEncoder().encode(PASSWORD).buffer;

/** @typedef {{encrypt: (content: Uint8Array, iterations: number) => Promise<Uint8Array>, decrypt: (message: Uint8Array) => Promise<Uint8Array>}} Contender */

/** @type {Contender} */
const ours = {
    encrypt: (content, iterations) => cmsenv.encrypt(content, { password: PASSWORD, iterations }),
    decrypt: message => cmsenv.decrypt(message, { password: PASSWORD }),
};

/**
 * @template Result
 * @param {() => Promise<Result>} work
 * @returns {Promise<Result>}
 */
async function withoutWebCrypto(work) {
    const { deriveBits } = crypto.subtle;
    crypto.subtle.deriveBits = () => Promise.reject(new Error("it is turned off"));
    return work().finally(() => crypto.subtle.deriveBits = deriveBits);
}

/**
 * @param {Uint8Array} input
 * @param {string[]} words
 */
async function byCommand(input, ...words) {
    writeFileSync("in", input);
    execFileSync(command, [...words, "in", "-o", "out", "--pass", `pass:${PASSWORD}`]);
    return readFileSync("out");
}

/** @type {Record<string, Contender>} */
const contenders = {
    "the package": ours,
    "the package without Web Crypto": {
        encrypt: (content, iterations) => withoutWebCrypto(() => ours.encrypt(content, iterations)),
        decrypt: message => withoutWebCrypto(() => ours.decrypt(message)),
    },
    "PKI.js": {
        async encrypt(content, iterationCount) {
            const envelope = new pkijs.EnvelopedData({ disableSplit: true });
            envelope.addRecipientByPreDefinedData(passwordBytes, { iterationCount, hmacHashAlgorithm: "SHA-256" }, 2);
            await envelope.encrypt({ name: "AES-GCM", length: 256 }, content);
            const info = new pkijs.ContentInfo({ contentType: pkijs.ContentInfo.ENVELOPED_DATA, content: envelope.toSchema() });
            return new Uint8Array(info.toSchema().toBER());
        },
        async decrypt(message) {
            // ContentInfo.fromBER() stops at 16 MiB.
            const { result } = asn1js.fromBER(message, { maxContentLength: message.length });
            const schema = new pkijs.ContentInfo({ schema: result }).content;
            return new Uint8Array(await new pkijs.EnvelopedData({ schema }).decrypt(0, { preDefinedData: passwordBytes }));
        },
    },
    "the command": {
        encrypt: (content, iterations) => byCommand(content, "encrypt", "--iterations", String(iterations)),
        decrypt: message => byCommand(message, "decrypt"),
    },
};

/**
 * The contenders take turns, and each opens what it wrote.
 * @param {string} title
 * @param {number} size
 * @param {number} iterations
 */
async function measure(title, size, iterations) {
    const content = new Uint8Array(size).fill(7), names = Object.keys(contenders);
    /** @type {Record<string, number[][]>} */
    const times = { Encrypt: names.map(() => []), Decrypt: names.map(() => []) };
    for (let run = 0; run < RUNS; run++) {
        for (const [index, name] of names.entries()) {
            const start = performance.now(), message = await contenders[name].encrypt(content, iterations);
            const middle = performance.now(), opened = await contenders[name].decrypt(message);
            times.Encrypt[index].push(middle - start);
            times.Decrypt[index].push(performance.now() - middle);
            if (Buffer.compare(opened, content)) throw new Error(`${name} gave other content`);
        }
    }
    for (const [verb, all] of Object.entries(times)) {
        const [own, ...others] = all.map(each => each.sort((a, b) => a - b)[RUNS >> 1]);
        console.log(`| ${verb} ${title} | ${own.toFixed(0)} | ${others.map(time => (time / own).toFixed(2)).join(" | ")} |`);
    }
}

async function main() {
    console.log(`| work | ${Object.keys(contenders).join(" | ")} |`);
    await measure("1 KiB, with the default 600,000 iterations", 1024, 600000);
    await measure("100 MiB, with 1,000 iterations", 100 << 20, 1000);
}

main();
