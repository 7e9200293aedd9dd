// Shows lint's report. Each finding leads to its bytes.
import { addInPages, button, byId, element } from "./dom.js";
import { counted, explain } from "./wording.js";

/** @typedef {{rule: string, severity: string, field: string, offset: number, message: string, section: string}} Finding */

/** @type {(tone: string, word: string, ...children: (string | Node)[]) => HTMLElement} */
const row = (tone, word, ...children) => element("li", "", element("span", `badge ${tone}`, word), ...children);

/**
 * @param {{findings?: Finding[], omitted?: {rule: string, count: number}[], failure?: import("./wording.js").Failure}} report
 * @param {((offset: number) => void) | undefined} reveal
 */
export function showFindings({ findings = [], omitted = [], failure }, reveal) {
    const list = byId("findings");
    if (failure) list.append(row("warning", "unknown", element("span", "", `It was not checked. ${explain(failure)}`)));
    else if (findings.length === 0) list.append(row("good", "yes", element("span", "", "There are no findings: it conforms.")));
    for (const { rule, count } of omitted)
        list.append(row("", "more", element("span", "", `Not listed: ${counted(count, "more finding")} of the rule ${rule}.`)));
    addInPages(list, findings, ({ rule, severity, field, offset, message, section }) => {
        const place = `${field} at offset ${offset}`;
        return row(severity, severity, element("span", "message", message),
            element("span", "where", reveal ? button(place, () => reveal(offset), "link") : place, ` · ${rule} · ${section}`));
    });
}
