// What the page uses of postal-mime, so that its source can be checked without that package.
declare module "postal-mime" {
    export interface Address { name: string; address?: string; group?: Address[] }
    export interface Mail {
        headers: { key: string; value: string }[];
        from?: Address;
        to?: Address[];
        cc?: Address[];
        subject?: string;
        text?: string;
        html?: string;
        attachments: { filename: string | null; content: ArrayBuffer }[];
    }
    interface Field { parsed: { params: Record<string, string | undefined> } }
    export interface Part { contentType: Field; contentDisposition: Field; content: ArrayBuffer | null }
    export function decodeWords(text: string): string;
    export default class PostalMime {
        constructor(options: { forceRfc822Attachments: boolean });
        parse(mail: Uint8Array): Promise<Mail>;
        // These are internal to the version that tools/page pins.
        attachments: Mail["attachments"];
        collectAttachment(node: Part, content: ArrayBuffer): void;
        isInlineTextNode(node: Part): boolean;
    }
}

declare module "postal-mime-text" {
    export function htmlToText(html: string): string;
}
