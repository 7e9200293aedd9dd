// Says what a plaintext is, and makes a readable form of it.
import PostalMime from "postal-mime";
import { htmlToText } from "postal-mime-text";

/** @typedef {{what: string, endings: string[]}} Type */
/** @typedef {{name: string, type: Type, bytes: Blob}} Attachment */
/** @typedef {{type: Type, text?: string, remark?: string, fields?: [string, string][], attachments?: Attachment[]}} Content */

const LONGEST_TEXT = 100000, LOOKED_AT = 4096;

/**
 * Each has a pattern for the first bytes, taken as Latin-1. The first ending is the usual one.
 * @type {[RegExp, string, string][]}
 */
/* eslint-disable no-control-regex */
const MARKS = [
    [/^%PDF-/, "a PDF document", "pdf"],
    [/^\x89PNG/, "a PNG image", "png"],
    [/^\xff\xd8\xff/, "a JPEG image", "jpg jpeg"],
    [/^GIF8[79]a/, "a GIF image", "gif"],
    [/^(II\*\0|MM\0\*)/, "a TIFF image", "tif tiff"],
    [/^PK\x03\x04.{26}mimetype.*opendocument\.text/s, "a text document", "odt"],
    [/^PK\x03\x04.{26}mimetype.*opendocument\.spreadsheet/s, "a spreadsheet", "ods"],
    [/^PK\x03\x04.{26}(\[Content_Types\]|_rels\/).*word\//s, "a Word document", "docx docm dotx"],
    [/^PK\x03\x04.{26}(\[Content_Types\]|_rels\/).*xl\//s, "an Excel workbook", "xlsx xlsm xltx"],
    [/^PK\x03\x04/, "a zip archive", "zip docx xlsx pptx odt ods odp epub jar apk"],
    [/^\x1f\x8b/, "a gzip file", "gz tgz"],
    [/^.{257}ustar/s, "a tar archive", "tar"],
    [/^\xd0\xcf\x11\xe0/, "an older Office document", "doc xls ppt msg"],
    [/^\{\\rtf/, "an RTF document", "rtf doc"],
    [/^(\xef\xbb\xbf)?\s*<(!doctype html|html)/i, "a web page", "html htm"],
    [/^(\xef\xbb\xbf)?\s*<\?xml/, "an XML document", "xml svg xhtml"],
];
const CONTROLS = /[\0-\x08\x0e-\x1a\x1c-\x1f]/;
/* eslint-enable no-control-regex */

const MAIL = { what: "a mail", endings: ["eml"] };
const TEXT = { what: "text", endings: ["txt"] }, UNKNOWN = { what: "data of an unknown type", endings: ["bin"] };

/** @type {(bytes: Uint8Array) => string} */
const startOf = bytes => String.fromCharCode(...bytes.subarray(0, LOOKED_AT));

/** @type {(start: string) => string | undefined} */
const utf16In = start => ({ "\xff\xfe": "utf-16le", "\xfe\xff": "utf-16be" })[start.slice(0, 2)];

/**
 * A mail has a whole header, with a field that only mails and their parts have.
 * @param {Uint8Array} bytes
 */
function isMail(bytes) {
    const [header, body] = new TextDecoder("latin1").decode(bytes.subarray(0, 1 << 20)).split(/\r?\n\r?\n/, 2);
    return body !== undefined && /^[!-9;-~]+:/.test(header) && /^(from|content-type|mime-version):/im.test(header);
}

/**
 * @param {Uint8Array} bytes
 * @returns {Type}
 */
function typeOf(bytes) {
    const start = startOf(bytes), found = MARKS.find(([mark]) => mark.test(start));
    if (found) return { what: found[1], endings: found[2].split(" ") };
    if (isMail(bytes)) return MAIL;
    return utf16In(start) || !CONTROLS.test(start) ? TEXT : UNKNOWN;
}

/** @type {(text: string, isCut?: boolean) => {text: string, remark?: string}} */
const shortened = (text, isCut = text.length > LONGEST_TEXT) => ({ text: text.slice(0, LONGEST_TEXT), remark: isCut ? "Only its start is shown." : undefined });

/** @param {Uint8Array} bytes */
function readText(bytes) {
    const start = bytes.subarray(0, LONGEST_TEXT), isCut = start.length < bytes.length;
    try {
        return shortened(new TextDecoder(utf16In(startOf(bytes)), { fatal: true }).decode(start, { stream: isCut }), isCut);
    } catch {
        const { text, remark = "" } = shortened(new TextDecoder("windows-1252").decode(start), isCut);
        return { text, remark: `It is not UTF-8, so it is shown as Western European text. ${remark}` };
    }
}

/** @type {(addresses: import("postal-mime").Address | import("postal-mime").Address[] | undefined) => string} */
const addressText = addresses => [addresses || []].flat()
    .map(({ name, address, group }) => group ? `${name}: ${addressText(group)}` : [name, address && `<${address}>`].filter(Boolean).join(" ")).join(", ");

/** postal-mime changes a calendar's line ends, and shows a text that has a file name only as part of the body. */
class ExactParser extends PostalMime {
    /** @type {(node: import("postal-mime").Part, content: ArrayBuffer) => void} */
    collectAttachment(node, content) {
        super.collectAttachment(node, content);
        this.attachments[this.attachments.length - 1].content = content;
    }

    /** @param {import("postal-mime").Part} node */
    isInlineTextNode(node) {
        const isText = super.isInlineTextNode(node);
        if (isText && (node.contentDisposition.parsed.params.filename || node.contentType.parsed.params.name))
            this.collectAttachment(node, node.content || new ArrayBuffer(0));
        return isText;
    }
}

/**
 * @param {Uint8Array} bytes
 * @returns {Promise<Content>}
 */
async function readMail(bytes) {
    const mail = await new ExactParser({ forceRfc822Attachments: true }).parse(bytes);
    const attachments = mail.attachments.map(({ filename, content }) => ({ name: filename || "", type: typeOf(new Uint8Array(content)), bytes: new Blob([content]) }));
    /** @type {[string, string][]} */
    const fields = [["From", addressText(mail.from)], ["To", addressText(mail.to)], ["Cc", addressText(mail.cc)], ["Subject", mail.subject || ""],
        ["Date", mail.headers.find(each => each.key === "date")?.value || ""]];
    return { type: MAIL, fields, attachments, ...shortened(mail.text ?? htmlToText(mail.html || "")) };
}

/**
 * @param {Uint8Array} bytes
 * @returns {Promise<Content>}
 */
export async function describeContent(bytes) {
    const type = typeOf(bytes);
    if (type === MAIL)
        return readMail(bytes).catch(() => ({ type, text: readText(bytes).text, remark: "Its parts could not be read, so its start is shown as it is." }));
    return type === TEXT || ["xml", "html"].includes(type.endings[0]) ? { type, ...readText(bytes) } : { type };
}
