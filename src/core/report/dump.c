/* Shows a message as a tree, with lint's findings. The walker decides how far that goes. The
 * message's own reader gets the same bytes, for as long as it can follow them. */
#include "core/envelope/envelope.h"
#include "core/report/report.h"

/* Lines wait for the findings about them, but not for longer than this much text or content. */
enum { MOST_HELD = 4 * STREAM_CHUNK, MARGIN = 17 };

typedef struct {
    RuleId rule;
    size_t number;
    Error error;
    uint64_t shown_at; /* the offset of its field or, if that is absent, of the value around it */
} Finding;

typedef struct {
    Checking checking;
    Request *request;
    uint8_t start[ENVELOPE_START_SIZE]; /* waits until it shows what the root is */
    size_t start_size;
    Printer printer;
    Listener listener;
    Tree tree;
    Buffer findings;
    size_t count;
    Error failure; /* of the message's reader */
    bool has_begun, is_filler;
    uint64_t released_at;
} Dumping;

static void keep_finding(void *context, RuleId id, const Error *error) {
    Dumping *dumping = context;
    Finding finding = {id, ++dumping->count, *error, error->offset};
    finding.error.is_absent = id != RULE_ENCODING && error->is_absent;
    if (finding.error.is_absent)
        finding.shown_at = error->holder_offset;
    buffer_add(&dumping->findings, span_of(&finding, sizeof finding));
}

static int by_offset(const void *left, const void *right) {
    const Finding *a = left, *b = right;
    if (a->shown_at != b->shown_at)
        return a->shown_at < b->shown_at ? -1 : 1;
    return a->number < b->number ? -1 : 1;
}

/* The line above says where it is, unless the field is absent. */
static void add_finding(Buffer *out, const Finding *finding) {
    const Rule *broken = rule(finding->rule);
    const char *path = finding->error.field, *dot = strrchr(path, '.');
    buffer_print(out, "%s: %s: ", severity_name(broken->severity), broken->name);
    if (finding->error.is_absent)
        buffer_print(out, "%s is absent: ", dot ? dot + 1 : path);
    buffer_print(out, "%s (%s)\n", finding->error.text, broken->section);
}

/* Prints the lines that wait, each with the findings from its offset up to the next line's. */
static void release_lines(Dumping *dumping) {
    Tree *tree = &dumping->tree;
    Buffer *out = &dumping->printer.text;
    Finding *findings = (Finding *)dumping->findings.data;
    const Line *lines = (const Line *)tree->lines.data;
    size_t count = dumping->findings.size / sizeof *findings,
           line_count = tree->lines.size / sizeof *lines;
    out->failed |= tree->text.failed || tree->lines.failed || dumping->findings.failed;
    if (count)
        qsort(findings, count, sizeof *findings, by_offset);
    size_t copied = 0, line = 0;
    for (size_t i = 0; i < count && !out->failed; i++) {
        while (line < line_count && lines[line].offset <= findings[i].shown_at)
            line++;
        size_t end = line < line_count ? lines[line].position : tree->text.size;
        buffer_add(out, span_after(span_first(buffer_span(&tree->text), end), copied));
        copied = end;
        buffer_print(out, "%*s^ ", MARGIN + (line ? 2 * (int)lines[line - 1].depth : 0), "");
        size_t start = out->size;
        add_finding(out, &findings[i]);
        spell_options(out, start, dumping->printer.option_names);
    }
    buffer_add(out, span_after(buffer_span(&tree->text), copied));
    buffer_truncate(&tree->text, 0);
    buffer_truncate(&tree->lines, 0);
    buffer_truncate(&dumping->findings, 0);
    dumping->released_at = tree->walker.offset;
}

/* ---- The tree ---- */

static bool check_bytes(Dumping *dumping, Span bytes) {
    Error *error = &dumping->request->outcome.error;
    if (dumping->failure.status || message_write(&dumping->checking.message, &bytes))
        return true;
    dumping->failure = *error;
    if (error->status == CMSENV_MALFORMED && error->offset == CMSENV_UNKNOWN)
        error_locate(&dumping->failure, "ContentInfo", 0);
    return error->status != CMSENV_SYSTEM;
}

/* What follows the message is kept too, so that build can give it back. */
static void take_trailer(Dumping *dumping, Span *rest) {
    if (dumping->tree.walker.is_whole) {
        walker_stop(&dumping->tree.walker, CMSENV_MALFORMED,
                    "more data follows the end of the message");
        dumping->is_filler = true;
    }
    for (size_t i = 0; dumping->is_filler && i < rest->size; i++)
        dumping->is_filler =
            is_filler(rest->data[i]) || content_may_follow(&dumping->checking.message);
    walker_write(&dumping->tree.walker, rest);
}

/* The steps are at fixed offsets, so that the output does not depend on how the input was split. */
static bool walk(Dumping *dumping, Span bytes, Error *error) {
    enum { STEP = MOST_HELD / 256 };
    Walker *walker = &dumping->tree.walker;
    Span *rest = &bytes;
    while (rest->size && !walker->is_whole && !walker->stop.status) {
        uint64_t position = walker->offset + walker->held_size;
        Span piece = span_first(*rest, STEP - position % STEP), left = piece;
        walker_write(walker, &left);
        if (!check_bytes(dumping, span_take(rest, piece.size - left.size)))
            return false;
        if (dumping->printer.json || walker->stop.status ||
            (walker->offset + walker->held_size) % STEP ||
            (dumping->tree.text.size < MOST_HELD &&
             walker->offset - dumping->released_at < MOST_HELD))
            continue;
        release_lines(dumping);
        if (!printer_finish(&dumping->printer, error))
            return false;
    }
    if (walker->stop.status == CMSENV_LIMIT && walker->cost > walker->most_cost)
        return fail_with(error, &walker->stop);
    if (rest->size)
        take_trailer(dumping, rest);
    return !printer_is_done(&dumping->printer) ||
           printer_finish(&dumping->printer, &dumping->request->outcome.error);
}

static bool begin_tree(Dumping *dumping, Error *error) {
    Span start = span_of(dumping->start, dumping->start_size);
    if (dumping->has_begun)
        return true;
    dumping->has_begun = true;
    dumping->tree.namings[0] = name_root(start);
    print_begin(&dumping->printer);
    print_list_begin(&dumping->printer, "values");
    if (!dumping->printer.json)
        buffer_add_text(&dumping->printer.text, " offset  length  field\n");
    return walk(dumping, start, error);
}

/* ---- The operation ---- */

static bool dump_write(void *state, Span bytes, Error *error) {
    Dumping *dumping = state;
    Span piece = span_take(&bytes, sizeof dumping->start - dumping->start_size);
    span_copy(dumping->start + dumping->start_size, piece);
    dumping->start_size += piece.size;
    return dumping->start_size < sizeof dumping->start ||
           (begin_tree(dumping, error) && walk(dumping, bytes, error));
}

/* Prints the end. If the file could not be read, the request has that error. */
static bool end_dump(Dumping *dumping, bool was_read) {
    Printer *printer = &dumping->printer;
    Outcome *outcome = &dumping->request->outcome;
    Error stop = was_read ? (Error){0} : outcome->error;
    if (stop.status == CMSENV_SYSTEM || !begin_tree(dumping, &outcome->error))
        return false;
    const Error *own = &dumping->tree.walker.stop, *checking = &dumping->failure;
    bool had_stopped = own->status && !dumping->is_filler;
    tree_finish(&dumping->tree);
    if (had_stopped || (was_read && !dumping->is_filler))
        stop = *own;
    if (!stop.status && checking->status == CMSENV_LIMIT)
        stop = *checking;
    if (checking->status == CMSENV_MALFORMED && !(stop.status && checking->offset >= stop.offset))
        keep_finding(dumping, RULE_ENCODING, checking);
    if (printer->json) {
        const Finding *findings = (const Finding *)dumping->findings.data;
        print_list_end(printer);
        print_list_begin(printer, "findings");
        for (size_t i = 0; i < dumping->findings.size / sizeof *findings; i++)
            print_finding(printer, i + 1, findings[i].rule, &findings[i].error);
        print_list_end(printer);
        printer->text.failed |= dumping->findings.failed || dumping->tree.text.failed;
    } else {
        release_lines(dumping);
    }
    print_key_block(printer, &dumping->checking.key);
    if (!stop.status && checking->status == CMSENV_MALFORMED) {
        stop = *checking;
    } else if (stop.status && !printer->json) {
        buffer_add_text(&printer->text, "stopped: ");
        size_t start = printer->text.size;
        buffer_add_error(&printer->text, &stop);
        spell_options(&printer->text, start, printer->option_names);
        buffer_add_byte(&printer->text, '\n');
    }
    if (printer->json)
        print_problem(printer, &stop);
    print_end(printer);
    return printer_finish(printer, &outcome->error) &&
           (stop.status ? fail_with(&outcome->error, &stop) : checking_has_key(&dumping->checking));
}

static bool dump_begin(void *state, const Task *task) {
    Dumping *dumping = state;
    Request *request = task->request;
    dumping->request = task->request;
    dumping->printer = printer_for(task);
    dumping->listener = (Listener){.report = keep_finding, .context = dumping};
    return checking_start(&dumping->checking, task, &dumping->listener) &&
           tree_start(&dumping->tree, &dumping->printer, &request->settings.limits,
                      &request->outcome.error);
}

static Finish dump_finish(void *state) {
    return finished_if(end_dump(state, true));
}

static void dump_report_failure(void *state, bool has_envelope) {
    if (has_envelope)
        end_dump(state, false);
}

static void dump_free(void *state) {
    Dumping *dumping = state;
    checking_free(state);
    tree_free(&dumping->tree);
    buffer_free(&dumping->findings);
    buffer_free(&dumping->printer.text);
}

const Operation dump_operation = {DUMPING,     sizeof(Dumping), dump_begin,         dump_write,
                                  dump_finish, dump_free,       dump_report_failure};
