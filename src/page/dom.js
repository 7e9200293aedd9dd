// Small helpers. Text reaches the document only as text nodes, and so never as markup.

/** @type {(id: string) => HTMLElement} */
export const byId = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(id: string) => HTMLInputElement} */
export const inputOf = id => /** @type {HTMLInputElement} */ (byId(id));

/** @type {(tag: string, className: string, ...children: (string | Node)[]) => HTMLElement} */
export function element(tag, className, ...children) {
    const made = document.createElement(tag);
    made.className = className;
    made.append(...children);
    return made;
}

/** @type {(label: string, action: () => void) => HTMLElement} */
export function button(label, action) {
    const made = element("button", "", label);
    made.onclick = action;
    return made;
}

/**
 * Adds the items a hundred at a time, with a button for the next.
 * @template T
 * @param {HTMLElement} list
 * @param {T[]} items
 * @param {(item: T) => HTMLElement} render
 */
export function addInPages(list, items, render, start = 0) {
    const end = start + 100;
    list.append(...items.slice(start, end).map(render));
    if (end >= items.length) return;
    const more = element("li", "more", button(`Show more (${items.length - end} left)`, () => {
        more.remove();
        addInPages(list, items, render, end);
    }));
    list.append(more);
}

/** @type {(blob: Blob, name: string) => void} */
export function download(blob, name) {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([blob], { type: "application/octet-stream" }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
