// Answers `cmsenv conform --batch`, as a decoder or a writer.
import { createInterface } from "node:readline";
import * as cmsenv from "cmsenv";

const bytes = hex => hex === undefined ? undefined : Buffer.from(hex, "hex");

function work({ message, content, cek, plaintext, password, kek, kek_id: kekId, key }) {
    if (message === undefined)
        return cek ? cmsenv.wrap(bytes(cek), { password, iterations: 6000 }) : cmsenv.encrypt(bytes(plaintext), { password, iterations: 6000 });
    return cmsenv.decrypt(bytes(message), { password, key, kek: bytes(kek), kekId: bytes(kekId), content: bytes(content), allowRsaPkcs1: true });
}

createInterface({ input: process.stdin }).on("line", async line => {
    const answer = await work(JSON.parse(line)).then(output => ({ output: Buffer.from(output).toString("hex") }), error => {
        if (!(error instanceof cmsenv.CmsenvError)) throw error;
        return /needs a build /.test(error.message) ? { skip: true } : { error: error.message };
    });
    console.log(JSON.stringify(answer));
});
