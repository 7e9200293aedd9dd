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
    export function decodeWords(text: string): string;
    export default class PostalMime {
        static parse(mail: Uint8Array, options: { forceRfc822Attachments: boolean }): Promise<Mail>;
    }
}

declare module "postal-mime-text" {
    export function htmlToText(html: string): string;
}
