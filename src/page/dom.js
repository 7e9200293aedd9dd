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

/** @type {(label: string, action: () => void, className?: string) => HTMLElement} */
export function button(label, action, className = "") {
    const made = element("button", className, label);
    made.onclick = action;
    return made;
}

/** @type {(id: string) => Node} */
export const fromTemplate = id => /** @type {HTMLTemplateElement} */ (byId(id)).content.cloneNode(true);

/** @type {(box: HTMLElement, text?: string, tone?: "good" | "warning" | "error") => void} */
export function say(box, text = "", tone = undefined) {
    box.textContent = text;
    box.className = `box ${tone || ""}`;
}

/** @type {(rows: [string, string | Node | undefined][]) => HTMLElement} */
export const factList = rows => element("dl", "", ...rows.flatMap(([name, value]) => value ? [element("dt", "", name), element("dd", "", value)] : []));

/**
 * The input is emptied, so that the same file can be chosen again.
 * @param {HTMLInputElement} input
 * @param {(file: File) => void} take
 */
export function onFile(input, take) {
    input.onchange = () => {
        const file = input.files?.[0];
        input.value = "";
        if (file) take(file);
    };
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

/**
 * Brings something into a pane's view, and leaves the page where it is.
 * @param {HTMLElement} pane
 * @param {Element} child
 */
export function scrollWithin(pane, child) {
    const outer = pane.getBoundingClientRect(), inner = child.getBoundingClientRect();
    if (inner.top < outer.top || inner.bottom > outer.top + pane.clientHeight) pane.scrollTop += inner.top - outer.top - pane.clientHeight / 2;
}
