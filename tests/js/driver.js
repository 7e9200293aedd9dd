// Answers `cmsenv conform --batch`, as a decoder or a writer.
import { createInterface } from "node:readline";
import * as cmsenv from "cmsenv";

const bytes = hex => hex === undefined ? undefined : Buffer.from(hex, "hex");

function work({ message, content, cek, plaintext, password, kek, kek_id: kekId, key }) {
    const engine = process.env.ENGINE, options = { password, iterations: 6000, engine };
    if (message === undefined) return cek ? cmsenv.wrap(bytes(cek), options) : cmsenv.encrypt(bytes(plaintext), options);
    return cmsenv.decrypt(bytes(message), { engine, password, key, kek: bytes(kek), kekId: bytes(kekId), content: bytes(content), allowRsaPkcs1: true });
}

createInterface({ input: process.stdin }).on("line", async line => {
    const answer = await work(JSON.parse(line)).then(output => ({ output: Buffer.from(output).toString("hex") }), error => {
        if (!(error instanceof cmsenv.CmsenvError)) throw error;
        return /needs a build /.test(error.message) ? { skip: true } : { error: error.message };
    });
    console.log(JSON.stringify(answer));
});
