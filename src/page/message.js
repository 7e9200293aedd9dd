// All that belongs to one message: its file, its envelopes, its key file, and its part of the document.
import { clearAnswer, showAnswer } from "./answer.js";
import { CredentialForm } from "./credentials.js";
import { button, byId, download, element, fromTemplate, inputOf, say } from "./dom.js";
import { showFindings } from "./findings.js";
import { nameOfContent } from "./names.js";
import { summaryOf, summaryOfEmpty, summaryOfUnencrypted, titleOf } from "./summary.js";
import { abandonTask, runTask } from "./tasks.js";
import { TreeView } from "./tree.js";
import { asSentence, counted, explain, LIFTED_BY, visible } from "./wording.js";

const MALFORMED = 3, UNSUPPORTED = 4;

export class Message {
    /**
     * Takes the place of the message before it.
     * @param {Blob} file
     * @param {string} name
     * @param {(file: Blob, name: string) => Promise<void>} loadInner shows a message that was inside this one
     */
    constructor(file, name, loadInner) {
        this.loadInner = loadInner;
        this.file = file;
        this.name = name;
        /** @type {any[]} */
        this.envelopes = [];
        /** @type {string[]} */
        this.notes = [];
        /** @type {{key?: File}} */
        this.kept = {};
        /** @type {CredentialForm | undefined} */
        this.form = undefined;
        byId("current").replaceChildren(fromTemplate("message-template"));
        byId("name").textContent = visible(name);
    }

    async load() {
        const { envelopes = [], unencrypted = [], notes, failure } = await runTask("list", { file: this.file });
        this.envelopes = envelopes;
        this.notes = notes;
        if (failure && (failure.status !== MALFORMED || ["no-envelope", "other-cms"].includes(failure.reason))) return this.showFailure(failure);
        if (envelopes.length + unencrypted.length > 1) return this.offerChoice(unencrypted);
        if (unencrypted.length) return this.showUnencrypted(unencrypted[0]);
        await this.show(undefined);
        this.form?.focus();
    }

    /** @param {(number | undefined)[]} unencrypted the numbers of those files, which follow the envelopes in the list */
    offerChoice(unencrypted) {
        const { envelopes } = this, list = inputOf("envelope");
        const titles = [...envelopes.map(titleOf), ...unencrypted.map(number => `File ${number || 1}, not encrypted`)];
        const counts = [envelopes.length && counted(envelopes.length, "encrypted message"), unencrypted.length && counted(unencrypted.length, "unencrypted file")];
        byId("choice").hidden = false;
        byId("envelope-count").textContent = `It holds ${counts.filter(Boolean).join(" and ")}. Choose one:`;
        titles.forEach((title, index) => list.append(new Option(title, String(index + 1))));
        // A signed file is what peel makes of it, even if that has encrypted parts.
        if (unencrypted.length && envelopes.every(each => each.isSigned)) list.value = String(envelopes.length + 1);
        const showChosen = () => {
            const number = Number(list.value);
            return number <= envelopes.length ? this.show(number) : this.showUnencrypted(unencrypted[number - envelopes.length - 1]);
        };
        list.onchange = showChosen;
        return showChosen();
    }

    clear() {
        abandonTask();
        this.form = undefined;
        byId("envelope-top").replaceChildren();
        byId("envelope-bottom").replaceChildren();
    }

    /** @param {import("./wording.js").Failure} failure */
    showFailure(failure) {
        byId("envelope-top").replaceChildren(fromTemplate("top-template"));
        say(byId("open-status"), explain(failure), failure.reason === "cancelled" ? undefined : "error");
    }

    /** @param {number | undefined} number of the envelope, if there are several */
    async show(number) {
        const envelope = this.envelopes[(number || 1) - 1] || {};
        this.clear();
        const explanation = await this.explanationOf(number, envelope);
        if (explanation.failure?.reason === "cancelled") return this.showFailure(explanation.failure);
        byId("envelope-top").replaceChildren(fromTemplate("top-template"));
        const lacking = explanation.report?.failure?.status === UNSUPPORTED ? explanation.report.failure : explanation.report?.findings?.find((/** @type {any} */ each) => each.rule === "unsupported");
        byId("summary").append(...summaryOf(envelope, lacking?.message), element("p", "faint", this.notes.map(asSentence).join(" ")));
        this.showDetails(explanation, number);
        if (!envelope.container) return;
        this.form = new CredentialForm(envelope, this.kept);
        byId("open").oninput = () => {
            if (byId("opened").hidden) clearAnswer();
        };
        byId("open").onsubmit = event => {
            event.preventDefault();
            this.open(number);
        };
    }

    /** @param {number | undefined} number of the file, if there are several */
    async showUnencrypted(number) {
        this.clear();
        const result = await runTask("peel", { file: this.file, envelope: number });
        // The library explains the envelopes of a file that has any, and the fields of one that has none.
        const explanation = result.failure?.reason === "cancelled" ? result : this.envelopes.length ? {} : await this.explanationOf(number, {});
        if (explanation.failure?.reason === "cancelled") return this.showFailure(explanation.failure);
        const root = explanation.values?.[0], type = root?.values?.[0]?.oid_name;
        const isEmpty = type === "SignedData" && result.failure?.message.includes("with no content");
        byId("envelope-top").replaceChildren(fromTemplate("top-template"));
        byId("summary").append(...isEmpty ? summaryOfEmpty(root) : summaryOfUnencrypted(result.isSigned || type === "SignedData", type));
        if (!isEmpty) showAnswer(result, content => nameOfContent(this.name, content, number));
        this.showDetails(explanation, number);
        byId("conformity").hidden = true;
    }

    /**
     * @param {number | undefined} number
     * @param {any} envelope
     */
    async explanationOf(number, envelope) {
        const isAlone = !number && envelope.container && !envelope.place && !envelope.input_offset;
        const result = await runTask("explain", { file: this.file, envelope: number, isAlone });
        return { ...result, values: result.tree && JSON.parse(result.tree) };
    }

    /**
     * @param {any} explanation
     * @param {number | undefined} number
     */
    showDetails({ report, failure, values, bytes }, number) {
        byId("envelope-bottom").replaceChildren(fromTemplate("bottom-template"));
        const tree = values?.length ? new TreeView(values, bytes) : undefined;
        showFindings(report || { failure }, tree && (offset => tree.reveal(offset, true)));
        byId("expert").hidden = !tree;
        byId("save-json").onclick = async () => {
            const result = await runTask("dump", { file: this.file, envelope: number });
            if (result.failure) say(byId("copied"), explain(result.failure), "error");
            else download(result.output, `${this.name}.json`);
        };
    }

    /**
     * @param {number | undefined} number
     * @param {object} [allowed] the options that the user has agreed to
     */
    async open(number, allowed) {
        const { form } = this;
        if (!form) return;
        clearAnswer();
        let credential;
        try {
            credential = form.credential();
        } catch (missing) {
            say(byId("open-status"), /** @type {Error} */ (missing).message, "error");
            return;
        }
        abandonTask();
        const result = await runTask("open", { file: this.file, envelope: number, credential, allowed, ...form.choices() });
        if (result.isEnvelope) return this.showInner(result.output, nameOfContent(this.name, result.content.type, number));
        const notes = result.notes.filter((/** @type {string} */ note) => !this.notes.includes(note));
        showAnswer({ ...result, notes }, type => nameOfContent(this.name, type, number), form.kind);
        const lift = LIFTED_BY[result.failure?.reason];
        if (lift) byId("open-status").append(" ", button("Open it anyway", () => this.open(number, { ...allowed, ...lift })));
        byId(result.failure ? "open-status" : "answer").scrollIntoView({ block: "nearest" });
        if (!result.failure) byId("answer").focus({ preventScroll: true });
    }

    /**
     * @param {Blob} file
     * @param {string} name
     */
    async showInner(file, name) {
        const loading = this.loadInner(file, name);
        say(byId("status"), "Opened. Inside is another encrypted message, which needs its own password or key. ", "good");
        byId("status").append(button(`Save it as ${name}`, () => download(file, name)));
        await loading;
    }
}
