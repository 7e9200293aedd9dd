// Finds the files in an input that are only signed or compressed.
import { peel } from "cmsenv";

// Each try reads the whole input.
const MOST_BYTES_TRIED = 64 << 20, LEAST_TRIES = 4;

/**
 * Only the text of peel's note or error says how many files it has found.
 * @param {Uint8Array} input
 */
async function countFiles(input) {
    let said = "";
    await peel(input, { onNotice: line => void (said += `${line}\n`) }).catch(error => said += error.message);
    return Number(said.match(/^ *there are (?:at least )?(\d+) envelopes/m)?.[1] || 1);
}

/**
 * Returns their numbers, as peel counts them. The only file of an input has none.
 * @param {Uint8Array} input
 * @param {{place?: string, isSigned: boolean}[]} envelopes those that inspect has found in it
 * @param {(line: string) => void} note
 * @returns {Promise<(number | undefined)[]>}
 */
export async function unencryptedIn(input, envelopes, note) {
    if (envelopes.length && !envelopes.some(each => each.place)) return [];
    const count = await countFiles(input);
    const numbers = count > 1 ? Array.from({ length: count }, (_, index) => index + 1) : [undefined];
    if (!envelopes.length) return numbers;
    // A signed file may be an envelope, or a document that has one as an attachment.
    if (count <= envelopes.length && !envelopes.some(each => each.isSigned)) return [];
    const tries = Math.max(LEAST_TRIES, Math.floor(MOST_BYTES_TRIED / input.length)), found = [];
    if (count > tries) note(`of its ${count} files, only the first ${tries} are offered if they are not encrypted`);
    for (const envelope of numbers.slice(0, tries)) {
        const content = await peel(input, { envelope, onNotice() {} }).catch(() => undefined);
        if (content) found.push(envelope);
    }
    return found;
}
