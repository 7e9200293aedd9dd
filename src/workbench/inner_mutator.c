#include "workbench/inner_mutator.h"

#include "core/ber/set_of.h"
#include "core/keywrap/key_wrap.h"
#include "workbench/builder.h"
#include "workbench/generator.h"

#include <stdio.h>

typedef struct {
    const Original *original;
    Mutant *mutant;
    Generator generator; /* adds to the mutant's plaintext */
    Random random;
    Wrapping with;
    Error *error;
    bool ok;

    /* What is sealed. Each starts out as the original has it. */
    Sample sample;
    Secret cek;         /* that is wrapped */
    Span content_key;   /* that encrypts */
    FormattedKey block; /* empty while the recipient stays as it is */
    size_t wrapped_cut; /* bytes, after encrypting */
    bool has_own_padding, tag_omits_attributes;
} Draft;

/* A change that does not suit the original returns false, and has done nothing. */
typedef bool Change(Draft *draft);

PRINTF_LIKE(4)
static bool describe(Draft *draft, Expect expect, const char *section, const char *format, ...) {
    Mutant *mutant = draft->mutant;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(mutant->words, sizeof mutant->words, format, arguments);
    va_end(arguments);
    mutant->change = mutant->words;
    mutant->expect = expect;
    mutant->section = section;
    mutant->has_plaintext = expect != EXPECT_REFUSE;
    return true;
}

static size_t draw(Draft *draft, size_t count) {
    return pick(&draft->generator, count);
}

static int fill_by_drawing(void *draft, void *data, size_t size) {
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)data)[i] = (uint8_t)draw(draft, 256);
    return 0;
}

/* ---- The key ---- */

static ObjectId wrap_of(const Draft *draft) {
    return draft->original->kek.size ? draft->original->wrap->algorithm.id : OID_UNKNOWN;
}

static bool has_rfc3211_wrap(const Draft *draft) {
    return wrap_of(draft) && !object_in(wrap_of(draft), SET_KEY_WRAPS);
}

static uint8_t *format_key(Draft *draft) {
    draft->ok = steps_of_wrap(wrap_of(draft))
                    .format(&draft->block, &draft->with, secret_span(&draft->cek), draft->error);
    return draft->block.bytes;
}

static bool is_key_size(const Draft *draft, size_t size) {
    return size >= CEK_MIN && mask_size_fits(cek_sizes(draft->original->cipher), size);
}

static bool change_count(Draft *draft) {
    if (!has_rfc3211_wrap(draft))
        return false;
    uint8_t *block = format_key(draft);
    size_t size = draft->cek.size, room = draft->block.size - RFC3211_PREFIX_SIZE;
    const size_t edges[] = {0,
                            1,
                            CEK_MIN - 1,
                            size - 1,
                            size + 1,
                            size / 2,
                            size + 4,
                            size + 8,
                            room,
                            room + 1,
                            room + 4,
                            0x80,
                            0xff,
                            draw(draft, 256),
                            draw(draft, 256)};
    block[0] = (uint8_t)edges[draw(draft, COUNT_OF(edges))];
    block[0] ^= block[0] == size;
    /* A count that fits gives another key, and nothing says what that decrypts to. */
    bool fits = block[0] <= room && is_key_size(draft, block[0]);
    describe(draft, fits ? EXPECT_EITHER : EXPECT_REFUSE, "RFC 3211 2.3.2",
             "set the CEK byte count to %u, for a key of %zu bytes", block[0], size);
    draft->mutant->has_plaintext = false;
    return true;
}

/* RFC 5649's eighth byte is left alone, since it can give another length that fits. */
static bool change_check_value(Draft *draft) {
    size_t start = 0, size = 8;
    const char *section = "RFC 3394 2.2.3";
    if (!wrap_of(draft))
        return false;
    uint8_t *block = format_key(draft);
    if (has_rfc3211_wrap(draft)) {
        start = 1, size = 3, section = "RFC 3211 2.3.2";
    } else if (wrap_of(draft) == OID_TDES_WRAP) {
        start = draft->block.size - size, section = "RFC 3217 3.2";
    } else if (object_in(wrap_of(draft), SET_PADDED_KEY_WRAPS)) {
        size = 7, section = "RFC 5649 3";
    }
    size_t at = draw(draft, size);
    block[start + at] ^= (uint8_t)(1 + draw(draft, 255));
    return describe(draft, EXPECT_REFUSE, section, "changed byte %zu of the key's check value",
                    at + 1);
}

/* A reader has no way to tell padding that is not random. */
static bool change_key_padding(Draft *draft) {
    size_t used = RFC3211_PREFIX_SIZE + draft->cek.size;
    if (!has_rfc3211_wrap(draft) ||
        rfc3211_wrapped_size(draft->cek.size, draft->with.iv.size) == used)
        return false;
    uint8_t *block = format_key(draft);
    if (draw(draft, 2))
        memset(block + used, (int)draw(draft, 256), draft->block.size - used);
    return describe(draft, EXPECT_OPEN, "RFC 3211 2.3.1", "gave the key other padding");
}

static bool change_block_length(Draft *draft) {
    if (!has_rfc3211_wrap(draft))
        return false;
    FormattedKey *block = &draft->block;
    size_t unit = draft->with.iv.size;
    format_key(draft);
    if (draw(draft, 4) == 0) {
        draft->wrapped_cut = 1 + draw(draft, unit - 1);
        return describe(draft, EXPECT_REFUSE, "RFC 3211 2.3.2", "cut %zu bytes off the wrapped key",
                        draft->wrapped_cut);
    }
    size_t due = block->size, most = draw(draft, 2) ? due + 2 * unit : WRAPPED_MAX;
    block->size = unit * (1 + draw(draft, smaller(most, WRAPPED_MAX) / unit - 1));
    block->size += block->size >= due ? unit : 0;
    if (block->size > due)
        fill_by_drawing(draft, block->bytes + due, block->size - due);
    /* The format asks for enough padding, and no check of a reader's refuses more. */
    return describe(draft, block->size < due ? EXPECT_REFUSE : EXPECT_EITHER, "RFC 3211 2.3.1",
                    "gave the key block %zu bytes, where %zu are due", block->size, due);
}

static CipherKind content_cipher_kind(const Draft *draft) {
    return algorithm(draft->sample.cipher.algorithm.id)->cipher;
}

/* RFC 3217's wrap is for one size of key, and restricts which key a KEK may wrap. */
static bool can_change_cek(const Draft *draft) {
    return wrap_of(draft) && wrap_of(draft) != OID_TDES_WRAP;
}

static bool change_cek(Draft *draft) {
    if (!can_change_cek(draft))
        return false;
    fill_by_drawing(draft, draft->cek.bytes, draft->cek.size);
    if (content_cipher_kind(draft) == CIPHER_DES || content_cipher_kind(draft) == CIPHER_DES3)
        des_set_parity(draft->cek.bytes, draft->cek.size);
    draft->content_key = secret_span(&draft->cek);
    format_key(draft);
    return describe(draft, EXPECT_OPEN, "RFC 5652 6.3", "used another CEK");
}

/* The content is encrypted as a reader would take it that trusts the key's size, or cuts the key.
 */
static bool change_cek_size(Draft *draft) {
    static const size_t edges[] = {1, 4, 5, 8, 15, 16, 16, 17, 24, 24, 32, 32, 33, 64, 128, 248};
    size_t old = draft->cek.size, size = edges[draw(draft, COUNT_OF(edges))];
    bool takes_words = !has_rfc3211_wrap(draft) && !object_in(wrap_of(draft), SET_PADDED_KEY_WRAPS);
    if (!can_change_cek(draft) || size == old || (takes_words && (size % 8 || size < 16)))
        return false;
    if (size > old)
        fill_by_drawing(draft, draft->cek.bytes + old, size - old);
    draft->cek.size = size;
    CipherKind kind = content_cipher_kind(draft);
    bool is_of_a_relative =
        (kind == CIPHER_AES || kind == CIPHER_CAMELLIA) && (size == 16 || size == 24 || size == 32);
    if (is_key_size(draft, size) || is_of_a_relative)
        draft->content_key = secret_span(&draft->cek);
    format_key(draft);
    return describe(draft, is_key_size(draft, size) ? EXPECT_EITHER : EXPECT_REFUSE,
                    has_rfc3211_wrap(draft) ? "RFC 3211 2.3.2" : "RFC 5652 6.3",
                    "wrapped a CEK of %zu bytes in place of %zu", size, old);
}

/* ---- The content ---- */

static size_t content_block_size(const Draft *draft) {
    return cipher_is_padded(&draft->sample.cipher) ? cipher_spec_block_size(&draft->sample.cipher)
                                                   : 16;
}

/* Its end often looks like padding. */
static bool change_plaintext(Draft *draft) {
    Buffer *plaintext = &draft->mutant->plaintext;
    if (!draft->original->cipher)
        return false;
    size_t unit = content_block_size(draft);
    size_t size = unit * draw(draft, draw(draft, 8) ? 5 : MOST_KEPT_PLAINTEXT / unit);
    size += draw(draft, 2) ? draw(draft, unit) : 0;
    size_t like_padding = draw(draft, 2) ? smaller(1 + draw(draft, unit), size) : 0;
    buffer_truncate(plaintext, 0);
    add_random_bytes(&draft->generator, size - like_padding);
    for (size_t i = 0; i < like_padding; i++)
        buffer_add_byte(plaintext, (uint8_t)like_padding);
    return describe(draft, EXPECT_OPEN, "RFC 5652 6.3", "encrypted another plaintext, of %zu bytes",
                    size);
}

static bool change_content_padding(Draft *draft) {
    Buffer *padded = &draft->mutant->plaintext;
    if (!draft->original->cipher || cipher_is_authenticated(draft->original->cipher))
        return false;
    size_t unit = content_block_size(draft), how = draw(draft, 4);
    size_t count = how == 0   ? 0
                   : how == 1 ? unit + 1 + draw(draft, 255 - unit)
                              : 2 + draw(draft, unit - 1);
    size_t size = unit * (1 + draw(draft, draw(draft, 2) ? 3 : 17)),
           same = smaller(count ? count : 1, size);
    buffer_truncate(padded, 0);
    add_random_bytes(&draft->generator, size - same);
    for (size_t i = 0; i < same; i++)
        buffer_add_byte(padded, (uint8_t)count);
    draft->has_own_padding = true;
    if (how < 2)
        return describe(draft, EXPECT_REFUSE, "RFC 5652 6.3",
                        "padded the content with the count %zu", count);
    size_t at = draw(draft, count - 1);
    if (!padded->failed)
        padded->data[size - count + at] ^= (uint8_t)(1 + draw(draft, 255));
    return describe(draft, EXPECT_REFUSE, "RFC 5652 6.3",
                    "changed byte %zu of the content's %zu bytes of padding", at + 1, count);
}

/* ---- Attributes ---- */

/* Its type is under 2.999, the arc for examples. */
static void add_example_attribute(Draft *draft, Buffer *out, size_t number) {
    Generator generator = {draw(draft, UINT32_MAX), out};
    size_t start = out->size;
    buffer_add(out, SPAN_LITERAL("\x06\x03\x88\x37"));
    buffer_add_byte(out, (uint8_t)(1 + number));
    size_t value = out->size;
    add_random_bytes(&generator, draw(draft, draw(draft, 4) ? 20 : 300));
    close_value(out, value, SPAN_LITERAL("\x04"), 0);
    close_value(out, value, SPAN_LITERAL("\x31"), 0);
    close_value(out, start, SPAN_LITERAL("\x30"), 0);
}

static Buffer *add_attributes(Draft *draft) {
    Sample *sample = &draft->sample;
    bool has_tag = sample->outline.is_authenticated;
    Buffer *set = has_tag ? &sample->auth_attributes : &sample->attributes;
    sample->outline.has_attributes = !has_tag;
    if (has_tag)
        add_type_attribute(set, algorithm_id(OID_DATA).oid);
    for (size_t count = 1 + draw(draft, 3); count > 0; count--)
        add_example_attribute(draft, set, count);
    set->failed = set->failed || !values_sort(set->data, set->size);
    return set;
}

static bool change_attributes(Draft *draft) {
    bool has_tag = draft->sample.outline.is_authenticated;
    if (!draft->original->cipher)
        return false;
    add_attributes(draft);
    draft->tag_omits_attributes = has_tag && draw(draft, 3) == 0;
    if (draft->tag_omits_attributes)
        return describe(draft, EXPECT_REFUSE, "RFC 5083 2.2",
                        "added attributes that the tag does not cover");
    return describe(draft, EXPECT_OPEN, has_tag ? "RFC 5083 2.1" : "RFC 5652 6.1",
                    "added attributes%s", has_tag ? ", under a right tag" : "");
}

/* No specification says what a reader does with an attribute that it cannot read. */
static bool break_attributes(Draft *draft) {
    if (!draft->sample.outline.is_authenticated)
        return false;
    Buffer *set = add_attributes(draft);
    Span rest = buffer_span(set), first = value_next(&rest).whole;
    Mutant changed = {0};
    if (set->failed || !mutate(&changed, first, draw(draft, UINT32_MAX)))
        changed.bytes.failed = true;
    buffer_add(&changed.bytes, rest);
    buffer_free(set);
    *set = changed.bytes;
    buffer_free(&changed.field);
    draft->mutant->is_well_framed = changed.is_well_framed;
    return describe(draft, EXPECT_EITHER, "RFC 5083 2.1",
                    "added attributes under a right tag, took a field of the first, and %s",
                    changed.change ? changed.change : "");
}

/* ---- Sealing ---- */

static bool add_recipient(Draft *draft) {
    FormattedKey *block = &draft->block;
    const Original *original = draft->original;
    if (block->size && !steps_of_wrap(wrap_of(draft)).encrypt(block, &draft->with, draft->error))
        return false;
    if (block->size)
        original_add_recipient(&draft->sample, original,
                               span_of(block->bytes, block->size - draft->wrapped_cut));
    else
        buffer_add(&draft->sample.recipients, original->recipient);
    return buffer_check(&draft->sample.recipients, draft->error);
}

static bool add_content(Draft *draft) {
    Sample *sample = &draft->sample;
    Buffer attributes = sample->auth_attributes;
    if (draft->tag_omits_attributes)
        sample->auth_attributes = (Buffer){0};
    sample->plaintext = buffer_span(&draft->mutant->plaintext);
    bool ok = sample_encrypt(sample, draft->content_key, draft->error) &&
              arena_check(&sample->arena, draft->error);
    sample->auth_attributes = attributes;
    if (ok && draft->has_own_padding)
        sample->ciphertext.size -= content_block_size(draft);
    if (ok)
        sample_assemble(&draft->mutant->bytes, sample);
    return ok;
}

static bool seal(Draft *draft) {
    Mutant *mutant = draft->mutant;
    if (!draft->ok || !buffer_check(&mutant->plaintext, draft->error) || !add_recipient(draft))
        return false;
    if (draft->original->cipher)
        return add_content(draft);
    buffer_add(&mutant->bytes, buffer_span(&draft->sample.recipients));
    buffer_add(&mutant->plaintext, secret_span(&draft->cek));
    return true;
}

typedef enum { IN_RECIPIENT, IN_CONTENT, IN_ATTRIBUTES } Where;

static void name_field(Mutant *mutant, const Original *original, Where where) {
    bool has_tag = original->cipher && cipher_is_authenticated(original->cipher);
    const char *attributes = has_tag ? "authAttrs" : "unprotectedAttrs";
    const char *const paths[] = {"recipientInfos.1", CIPHERTEXT, attributes};
    const char *const names[] = {"recipientInfos[1]", CIPHERTEXT, attributes};
    buffer_add_text(&mutant->field, original->cipher ? "content." : "");
    buffer_add_text(&mutant->field, original->cipher ? names[where] : "RecipientInfo");
    if (original->cipher)
        mutant->offset = offset_of_field(buffer_span(&original->message), paths[where]);
}

bool mutate_inside(Mutant *mutant, const Original *original, uint64_t seed, Error *error) {
    static const struct {
        Change *change;
        const char *inside;
        Where where;
    } changes[] = {{change_count, "count"},
                   {change_check_value, "check value"},
                   {change_key_padding, "key padding"},
                   {change_block_length, "key block length"},
                   {change_cek, "CEK"},
                   {change_cek_size, "CEK size"},
                   {change_plaintext, "plaintext", IN_CONTENT},
                   {change_content_padding, "content padding", IN_CONTENT},
                   {change_attributes, "attributes", IN_ATTRIBUTES},
                   {break_attributes, "attributes", IN_ATTRIBUTES}};
    Draft draft = {original,
                   mutant,
                   {seed, &mutant->plaintext},
                   {fill_by_drawing, &draft},
                   .error = error,
                   .ok = true,
                   .sample = original_sample(original),
                   .cek = original->cek,
                   .content_key = secret_span(&original->cek)};
    if (original->kek.size)
        draft.with = original_wrapping(original, &draft.random);
    mutant->is_well_framed = true;
    buffer_add(&mutant->plaintext, buffer_span(&original->plaintext));
    size_t index = draw(&draft, COUNT_OF(changes));
    while (!changes[index].change(&draft))
        index = draw(&draft, COUNT_OF(changes));
    mutant->inside = changes[index].inside;
    name_field(mutant, original, changes[index].where);
    bool ok = seal(&draft) && arena_check(&draft.sample.arena, error);
    sample_free(&draft.sample);
    wipe(&draft, sizeof draft);
    return ok;
}
