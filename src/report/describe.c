#include "report/describe.h"

static void print_algorithm(Printer *printer, const char *key, const AlgorithmId *id) {
    if (id->oid.size && printer_wants(printer, key))
        print_text(printer, key, algorithm_label(id).text);
}

static void print_oid(Printer *printer, const char *key, const AlgorithmId *id) {
    if (id->oid.size && printer_wants(printer, key))
        print_text(printer, key, oid_label(id->oid).text);
}

static void print_hash(Printer *printer, const char *key, const AlgorithmId *hash, ObjectId usual) {
    AlgorithmId shown = hash->oid.size ? *hash : algorithm_id(usual);
    print_algorithm(printer, key, &shown);
}

static void print_bytes(Printer *printer, const char *key, Span bytes) {
    if (bytes.data)
        print_hex(printer, key, bytes);
}

static void print_problem(Printer *printer, const Error *problem) {
    Buffer text = {0};
    if (!problem->status)
        return;
    buffer_add_error(&text, problem);
    print_buffer(printer, "problem", &text);
}

static void describe_cipher(Printer *printer, const char *key, const CipherSpec *cipher) {
    print_algorithm(printer, key, &cipher->algorithm);
    print_bytes(printer, cipher_is_authenticated(cipher) ? "nonce" : "iv", cipher->iv);
    if (cipher->effective_bits)
        print_number(printer, "effective_key_bits", cipher->effective_bits);
}

void describe_envelope(Printer *printer, const Message *message) {
    static const char *const containers[] = {"EnvelopedData", "AuthEnvelopedData", "RecipientInfo"};
    print_text(printer, "container", containers[message->container]);
    if (message->container == BARE_RECIPIENT)
        return;
    print_number(printer, "version", message->version);
    print_algorithm(printer, "content_type", &message->content_type);
    describe_cipher(printer, "cipher", &message->cipher);
    print_oid(printer, "cipher_oid", &message->cipher.algorithm);
    print_switch(printer, "authenticated", cipher_is_authenticated(&message->cipher));
    if (message->container == AUTH_ENVELOPED)
        print_number(printer, "tag_size", (int64_t)message->mac.size);
    print_switch(printer, "detached", message_is_detached(message));
    if (!message_is_detached(message))
        print_number(printer, "content_size", (int64_t)message->content_size);
    if (message->originator.size)
        print_number(printer, "originator_info_size", (int64_t)message->originator.size);
    print_problem(printer, &message->problem);
}

static void describe_kdf(Printer *printer, const KdfSpec *kdf) {
    print_algorithm(printer, "kdf", &kdf->algorithm);
    if (kdf->algorithm.id == OID_PBKDF2 && kdf->salt.data) {
        print_hash(printer, "prf", &kdf->hash, OID_HMAC_SHA1);
        print_number(printer, "iterations", kdf->cost);
    } else if (kdf->algorithm.id == OID_SCRYPT && kdf->salt.data) {
        print_number(printer, "cost", kdf->cost);
        print_number(printer, "block_size", kdf->block_size);
        print_number(printer, "parallelism", kdf->parallelism);
    } else {
        print_algorithm(printer, "kdf_hash", &kdf->hash);
    }
    print_bytes(printer, "salt", kdf->salt);
    if (kdf->has_key_length)
        print_number(printer, "key_length", kdf->key_length);
}

static void describe_slot(Printer *printer, const KeySlot *slot) {
    const KeyName *name = &slot->name;
    if (name->issuer.size && printer_wants(printer, "issuer")) {
        Arena arena = {0};
        Buffer text = {0};
        add_name_text(&text, &arena, name->issuer);
        print_buffer(printer, "issuer", &text);
        arena_free(&arena);
    }
    /* The zero that keeps an INTEGER positive is no part of the number as people know it. */
    bool padded = name->serial.size > 1 && name->serial.data[0] == 0;
    print_bytes(printer, "serial", span_after(name->serial, padded));
    print_bytes(printer, "key_id", name->key_id);
    print_number(printer, "encrypted_key_size", (int64_t)slot->encrypted_key.size);
}

static void describe_slots(Printer *printer, const Recipient *recipient) {
    if (recipient->kind != KARI) {
        if (recipient->slot_count)
            describe_slot(printer, recipient->slots);
        return;
    }
    print_list_begin(printer, "keys");
    for (size_t i = 0; i < recipient->slot_count; i++) {
        print_item_begin(printer, "key", i + 1);
        describe_slot(printer, &recipient->slots[i]);
        print_item_end(printer);
    }
    print_list_end(printer);
}

void describe_recipient(Printer *printer, const Entry *entry) {
    static const char *const types[] = {"key-transport", "key-agreement", "kek",    "password",
                                        "other",         "kem",           "unknown"};
    const Recipient *recipient = &entry->recipient;
    print_text(printer, "type", types[recipient->kind]);
    if (printer->found)
        return;
    if (recipient->has_version)
        print_number(printer, "version", recipient->version);
    print_algorithm(printer, "algorithm", &recipient->scheme);
    print_oid(printer, "algorithm_oid", &recipient->scheme);
    if (recipient->scheme.id == OID_RSA_OAEP) {
        print_hash(printer, "oaep_hash", &recipient->oaep.hash, OID_SHA1);
        print_hash(printer, "oaep_mask_hash", &recipient->oaep.mask_hash, OID_SHA1);
        print_bytes(printer, "oaep_label", recipient->oaep.label);
    }
    print_algorithm(printer, "curve", &recipient->curve);
    describe_kdf(printer, &recipient->kdf);
    print_bytes(printer, "ukm", recipient->ukm);
    describe_cipher(printer, "kek_cipher", &recipient->wrap);
    describe_slots(printer, recipient);
    print_switch(printer, "usable", !entry->problem.status);
    print_problem(printer, &entry->problem);
}

void describe_attribute(Printer *printer, const Message *message, const Item *item) {
    Arena arena = limited_arena(message->checker.limits);
    Error problem;
    error_clear(&problem);
    Checker checker = {.arena = &arena,
                       .limits = message->checker.limits,
                       .irregular = message->framer.scanner.irregular,
                       .problem = &problem};
    AttributeInfo attribute;
    if (attribute_read(&checker, &attribute, item)) {
        print_algorithm(printer, "type", &attribute.type);
        print_oid(printer, "oid", &attribute.type);
        print_hex(printer, "values", attribute.values);
    }
    print_problem(printer, &problem);
    printer->text.failed |= arena.failure != CMSENV_OK;
    arena_free(&arena);
}
