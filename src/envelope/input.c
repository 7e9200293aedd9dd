#include "envelope/input.h"

#include "armor/compound_file.h"
#include "base/memory.h"
#include "envelope/identify.h"

#include <inttypes.h>

static void start_layer(Layer *layer, Input *input, Layer *outer);

static Error *error_of(const Layer *layer) {
    return &layer->input->job->outcome.error;
}

/* Frees what a layer holds. */
static void clear_layer(Layer *layer) {
    if (layer->inner) {
        clear_layer(layer->inner);
        armor_free(&layer->inner->armor);
    }
    memory_free(layer->inner);
    layer->inner = NULL;
    signed_reader_free(&layer->signed_data);
    spool_free(&layer->compound_file);
}

/* ---- The files within a layer ---- */

static bool begin_inner(void *context) {
    Layer *layer = context;
    uint64_t limit = layer->input->job->settings.limits.layers;
    if (layer->depth >= limit)
        return FAIL(error_of(layer), CMSENV_LIMIT,
                    "there are more than %" PRIu64
                    " layers of SignedData and the like; --max-layers raises the limit",
                    limit);
    layer->inner = memory_new_zeroed(sizeof *layer->inner);
    if (layer->inner)
        start_layer(layer->inner, layer->input, layer);
    return layer->inner || fail_memory(error_of(layer));
}

/* A message whose type the SignedData states has no ContentInfo of its own. */
static bool begin_signed_content(void *context, ObjectId type) {
    Layer *layer = context;
    if (!begin_inner(layer))
        return false;
    if (type == OID_SIGNED_DATA || object_in(type, SET_ENVELOPES))
        layer->inner->armor.due = type == OID_SIGNED_DATA ? CONTENT_SIGNED : CONTENT_MESSAGE;
    return true;
}

static bool write_inner(void *context, Span bytes, Error *error) {
    (void)error; /* it is the job's */
    return armor_write(&((Layer *)context)->inner->armor, bytes);
}

static bool end_inner(void *context) {
    Layer *layer = context, *inner = layer->inner;
    bool ok = armor_finish(&inner->armor);
    clear_layer(inner);
    armor_free(&inner->armor);
    memory_free(inner);
    layer->inner = NULL;
    return ok;
}

/* ---- What the armor finds ---- */

static void note_surroundings(const Layer *layer) {
    static const char *const forms[] = {
        [ARMOR_INLINE_BASE64] = "base64", [ARMOR_HEX] = "hex", [ARMOR_BINARY_IN_DATA] = "binary"};
    Input *input = layer->input;
    Buffer *notice = &input->job->outcome.notice;
    for (; layer; layer = layer->outer) {
        const Armor *armor = &layer->armor;
        if (forms[armor->kind])
            notice_add(notice,
                       "the message was found inside other data, as %s at offset %" PRIu64 "%s%s",
                       forms[armor->kind], armor->found_at, layer->outer ? " of an inner part" : "",
                       armor->utf16.form ? " of the text in UTF-8" : "");
        if (layer->reading == CONTENT_COMPOUND_FILE) {
            input->held_by = "an Outlook or Office file";
            notice_add(notice, "the message was found in %s", input->held_by);
        } else if (layer->reading == CONTENT_SIGNED || armor->is_signed_mail) {
            input->held_by = "signed data";
            notice_add(notice, "the envelope is signed, and the signature was not verified");
        }
    }
}

static uint64_t wanted_number(const Input *input) {
    return input->job->envelope ? input->job->envelope : 1;
}

static ContentKind identify(void *context, Span start) {
    ContentKind content = identify_content(start);
    if (content.class == CONTENT_SIGNED && ((Layer *)context)->input->raw)
        content.class = CONTENT_MESSAGE;
    return content;
}

static bool begin_found(void *context, ContentClass class, ArmorKind kind, Span start,
                        bool *is_wanted) {
    Layer *layer = context;
    Input *input = layer->input;
    bool is_wrapper = class == CONTENT_SIGNED || class == CONTENT_COMPOUND_FILE;
    *is_wanted = is_wrapper ? !input->is_found : ++input->count == wanted_number(input);
    if (!*is_wanted)
        return true;
    clear_layer(layer);
    layer->reading = is_wrapper ? class : CONTENT_ENVELOPE;
    layer->is_walked = false;
    if (!is_wrapper && input->raw && input->raw->begin)
        input->raw->begin(input, start, !kind && !layer->outer);
    if (class != CONTENT_SIGNED)
        return true;
    layer->signed_data = (SignedReader){begin_signed_content, {write_inner, layer}, end_inner};
    return signed_reader_start(&layer->signed_data, &input->job->settings.limits, error_of(layer));
}

static Scanner *scanner_of(Layer *layer) {
    return layer->reading == CONTENT_SIGNED ? &layer->signed_data.scanner
                                            : &layer->input->message.framer.scanner;
}

static bool write_found(void *context, Span *rest) {
    Layer *layer = context;
    Input *input = layer->input;
    if (layer->reading == CONTENT_SIGNED)
        return scanner_write(scanner_of(layer), rest);
    if (layer->reading == CONTENT_COMPOUND_FILE) {
        uint64_t limit = input->job->settings.limits.search;
        if (spool_size(&layer->compound_file) + rest->size > limit)
            return FAIL(error_of(layer), CMSENV_LIMIT,
                        "the Outlook or Office file has more than %" PRIu64
                        " bytes; --max-search raises the limit",
                        limit);
        return sink_write(spool_sink(&layer->compound_file), span_take(rest, SIZE_MAX),
                          error_of(layer));
    }
    if (!input->is_found)
        note_surroundings(layer);
    input->is_found = true;
    return input->raw ? input->raw->write(input, rest) : message_write(&input->message, rest);
}

static uint64_t found_needs(void *context) {
    Layer *layer = context;
    if (layer->reading == CONTENT_COMPOUND_FILE)
        return !layer->is_walked;
    return layer->input->raw ? layer->input->raw->needs(layer->input)
                             : scanner_needs(scanner_of(layer));
}

static bool finish_found(void *context) {
    Layer *layer = context;
    if (layer->reading != CONTENT_COMPOUND_FILE)
        return layer->input->raw ? layer->input->raw->finish(layer->input)
                                 : scanner_finish(scanner_of(layer));
    layer->is_walked = true;
    return compound_file_walk(&layer->compound_file,
                              &(StreamVisitor){begin_inner, {write_inner, layer}, end_inner},
                              error_of(layer));
}

static void start_layer(Layer *layer, Input *input, Layer *outer) {
    static const MessageFilter next = {identify, begin_found, write_found, found_needs,
                                       finish_found};
    layer->input = input;
    layer->outer = outer;
    layer->depth = outer ? outer->depth + 1 : 0;
    layer->armor =
        (Armor){&next, layer, error_of(layer), &input->job->settings.limits, outer != NULL};
    armor_start(&layer->armor);
}

/* ---- The filter ---- */

bool input_start(Input *input, Job *job, Listener *listener) {
    input->job = job;
    start_layer(&input->file, input, NULL);
    return message_start(&input->message, &job->settings, listener, &job->outcome.error);
}

bool input_write(void *input, Span bytes, Error *error) {
    (void)error; /* it is the job's */
    return armor_write(&((Input *)input)->file.armor, bytes);
}

bool input_finish(Input *input) {
    if (!armor_finish(&input->file.armor))
        return false;
    if (input->count == 0)
        return armor_conclude(&input->file.armor);
    if (!input->is_found)
        return FAIL(error_of(&input->file), CMSENV_USAGE,
                    "there is no envelope %" PRIu64 "; the input has %" PRIu64,
                    wanted_number(input), input->count);
    if (input->count > 1 && !input->job->envelope)
        notice_add(&input->job->outcome.notice,
                   "there are %" PRIu64
                   " envelopes, and the first was read; --envelope N picks another envelope",
                   input->count);
    return true;
}

void input_release_file(Input *input) {
    clear_layer(&input->file);
    armor_free(&input->file.armor);
}

void input_free(void *input) {
    input_release_file(input);
    message_free(&((Input *)input)->message);
}
