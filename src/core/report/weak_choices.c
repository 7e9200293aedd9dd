/* The rules of lint's option "audit": what is legal, but weak today. */
#include "core/report/report.h"

/* A few bytes of a modulus's size may be lost with a ciphertext's leading zeros. The iterations are
 * OWASP's figure of 2023. */
enum { LEAST_RSA_SIZE = 2048 / 8 - 4, LEAST_SHA1_ITERATIONS = 1300000, SMALL_BLOCK = 8 };

static bool flag_if_reused(Checker *checker, Request *request, const Location *place,
                           const char *name, Span value) {
    uint64_t before = 0;
    if (value.size &&
        !tally_add(&request->tallies.random_values, &before, value, &request->outcome.error))
        return false;
    if (before)
        flag(checker, RULE_VALUE_REUSED, place,
             "the %s was used before in this run, and must be fresh", name);
    return true;
}

static bool check_cipher(Checker *checker, Request *request, const Location *place,
                         const CipherSpec *cipher) {
    if (cipher->sizes.max && cipher_spec_block_size(cipher) == SMALL_BLOCK)
        flag(checker, RULE_SMALL_BLOCK, place, "%s has blocks of only 64 bits; use AES",
             algorithm(cipher->algorithm.id)->name);
    return flag_if_reused(checker, request, place, cipher_is_aead(cipher) ? "nonce" : "IV",
                          cipher->iv);
}

static bool check_recipient(Checker *checker, Request *request, const Recipient *recipient) {
    const RecipientFacts *facts = &recipient->facts;
    const PasswordKdf *kdf = facts->kdf;
    const Location *place = &recipient->item;
    if (facts->rsa_size && facts->rsa_size < LEAST_RSA_SIZE)
        flag(checker, RULE_SHORT_RSA, place, "the RSA key has about %zu bits; use 2048 or more",
             8 * facts->rsa_size);
    if (kdf && kdf->algorithm.id == OID_PBKDF2 && kdf->cost < LEAST_SHA1_ITERATIONS &&
        (!kdf->prf.oid.size || algorithm(kdf->prf.id)->hash == HASH_SHA1))
        flag(checker, RULE_SHA1_PRF, place,
             "%" PRId64 " iterations of SHA-1 make guessing cheap; use SHA-256 and 600000",
             kdf->cost);
    const CipherSpec *content = recipient->content;
    if (kdf && kdf->salt.data && !facts->needs_tag && content && cipher_is_authenticated(content) &&
        !content->derivation)
        flag(checker, RULE_NO_AEAD_LABEL, place,
             "the salt has no label, so anyone can pass the content off as one with no tag; "
             "reencrypt the message");
    return (!facts->wrap || check_cipher(checker, request, place, facts->wrap)) &&
           (!kdf || flag_if_reused(checker, request, place, "salt", kdf->salt));
}

bool flag_weak_choices(Message *message, Request *request) {
    Checker *checker = &message->checker;
    RecipientList list = message->recipients;
    Recipient each = {0};
    bool ok = true;
    list.listener = NULL; /* it has heard of them once */
    if (message->container < BARE_RECIPIENT) {
        Location place = framer_field(&message->framer, "encryptedContentInfo");
        if (message->cipher.sizes.max && !cipher_is_authenticated(&message->cipher))
            flag(checker, RULE_NO_TAG, &place,
                 "the content has no tag, so an attacker can change it; use AES-GCM");
        ok = check_cipher(checker, request, &place, &message->cipher);
    }
    while (ok && message->container != CAPABILITY && recipient_next_item(&each.item, &list))
        ok = recipient_read(&each, &list, &request->outcome.error) &&
             check_recipient(checker, request, &each);
    arena_free(&each.arena);
    return ok;
}
