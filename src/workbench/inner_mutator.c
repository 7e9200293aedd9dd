/* Changes one thing that a message encrypts or authenticates, and seals it again rightly. What a
 * reader must make of the result follows from the change and the specification alone. */
#include "workbench/mutation.h"

static bool add_recipient(Draft *draft) {
    FormattedKey *block = &draft->block;
    const Original *original = draft->original;
    if (block->size &&
        !steps_of_wrap(original->wrap->algorithm.id)->encrypt(block, &draft->with, draft->error))
        return false;
    if (block->size)
        original_add_recipient(&draft->sample, original,
                               span_of(block->bytes, block->size - draft->wrapped_cut));
    else if (draft->sample.recipients.size == 0)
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
        sample->ciphertext.size -= cipher_spec_block_size(&sample->cipher);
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
                   {change_password_algorithms, "key derivation"},
                   {change_plaintext, "plaintext", IN_CONTENT},
                   {change_content_padding, "content padding", IN_CONTENT},
                   {change_content_cipher, "content cipher", IN_CONTENT},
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
