// The declarations accept right calls, and refuse wrong ones.
import { CmsenvError, decrypt, decryptStream, encrypt, inspect, loadKey } from "cmsenv";

export async function main(bytes: Uint8Array, stream: ReadableStream<Uint8Array>): Promise<number | null> {
    const message: Uint8Array = await encrypt(bytes, { password: ["a", bytes], iterations: 1000, onNotice: line => line.trim() });
    stream.pipeThrough(decryptStream({ key: "PEM", unverified: true }));
    // @ts-expect-error
    await encrypt("text", { password: "a" });
    // @ts-expect-error
    await encrypt(bytes, { pasword: "a" });
    // @ts-expect-error
    await encrypt(bytes, { password: "a", iterations: "many" });
    // @ts-expect-error
    await encrypt(bytes, { password: "a", cipher: "aes-256-gmc" });
    // @ts-expect-error
    (await inspect(message)).recipents;
    const kinds: string[] = (await inspect("PEM", { envelope: "all" })).map(each => each.recipients[0].type);
    new Blob([await decrypt(new Blob(kinds), { key: await loadKey(bytes) })]);
    return decrypt(message, { password: "a" }).then(plaintext => plaintext.length, (error: CmsenvError) => error.offset);
}
