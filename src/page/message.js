// All that belongs to one message: its file, its envelopes, its key file, and its part of the document.
import { clearAnswer, showAnswer } from "./answer.js";
import { CredentialForm } from "./credentials.js";
import { byId, download, element, fromTemplate, inputOf, say } from "./dom.js";
import { showFindings } from "./findings.js";
import { nameOfContent } from "./names.js";
import { summaryOf, summaryOfUnencrypted, titleOf } from "./summary.js";
import { abandonTask, runTask } from "./tasks.js";
import { TreeView } from "./tree.js";
import { asSentence, counted, explain, visible } from "./wording.js";

const MALFORMED = 3;

export class Message {
    /**
     * Takes the place of the message before it.
     * @param {Blob} file
     * @param {string} name
     */
    constructor(file, name) {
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
        abandonTask();
        byId("current").replaceChildren(fromTemplate("message-template"));
        byId("name").textContent = visible(name);
    }

    async load() {
        const { envelopes = [], notes, failure } = await runTask("list", { file: this.file });
        this.envelopes = envelopes;
        this.notes = notes;
        if (envelopes.length > 1) {
            byId("choice").hidden = false;
            byId("envelope-count").textContent = `It holds ${counted(envelopes.length, "encrypted message")}. Choose one:`;
            for (const each of this.envelopes) byId("envelope").append(new Option(titleOf(each), each.envelope));
            byId("envelope").onchange = () => this.show(Number(inputOf("envelope").value));
        }
        if (failure?.reason === "not-encrypted") return this.showUnencrypted();
        if (failure && (failure.status !== MALFORMED || ["no-envelope", "other-cms"].includes(failure.reason))) return this.showFailure(failure);
        await this.show(envelopes.length > 1 ? 1 : undefined);
        if (envelopes.length < 2) this.form?.focus();
    }

    /** @param {import("./wording.js").Failure} failure */
    showFailure(failure) {
        byId("envelope-top").replaceChildren(fromTemplate("top-template"));
        say(byId("open-status"), explain(failure), failure.reason === "cancelled" ? undefined : "error");
    }

    /** @param {number | undefined} number of the envelope, if there are several */
    async show(number) {
        const envelope = this.envelopes[(number || 1) - 1] || {};
        abandonTask();
        this.form = undefined;
        byId("envelope-top").replaceChildren();
        byId("envelope-bottom").replaceChildren();
        const explanation = await this.explanationOf(number, envelope);
        if (explanation.failure?.reason === "cancelled") return this.showFailure(explanation.failure);
        byId("envelope-top").replaceChildren(fromTemplate("top-template"));
        byId("summary").append(...summaryOf(envelope), element("p", "faint", this.notes.map(asSentence).join(" ")));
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

    async showUnencrypted() {
        const explanation = await this.explanationOf(undefined, {});
        if (explanation.failure?.reason === "cancelled") return this.showFailure(explanation.failure);
        const result = await runTask("peel", { file: this.file });
        byId("envelope-top").replaceChildren(fromTemplate("top-template"));
        byId("summary").append(...summaryOfUnencrypted(explanation.values?.[0].values?.[0]?.oid_name));
        showAnswer(result, type => nameOfContent(this.name, type));
        this.showDetails(explanation, undefined);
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

    /** @param {number | undefined} number */
    async open(number) {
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
        const result = await runTask("open", { file: this.file, envelope: number, credential, ...form.choices() });
        const notes = result.notes.filter((/** @type {string} */ note) => !this.notes.includes(note));
        showAnswer({ ...result, notes }, type => nameOfContent(this.name, type, number), form.kind);
        byId(result.failure ? "open-status" : "answer").scrollIntoView({ block: "nearest" });
        if (!result.failure) byId("answer").focus({ preventScroll: true });
    }
}
