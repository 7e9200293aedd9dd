/* Names the formats of key that cmsenv does not read, and says how to convert them. */
#include "core/keys/keys.h"

#define BY_KEYTOOL                                                                                 \
    " keystore; convert it with: keytool -importkeystore -srckeystore FILE -destkeystore NEW "     \
    "-deststoretype PKCS12"

static const char jwk[] =
    "this is a JWK; convert it with: python3 -c 'import sys; from jwcrypto.jwk import JWK; "
    "k = JWK.from_json(sys.stdin.read()); sys.stdout.buffer.write(k.export_to_pem(k.has_private, "
    "None))' <FILE >NEW";
static const char openpgp[] = "this is an OpenPGP key, which CMS does not use; it takes an X.509 "
                              "certificate and its key";
static const char gpg_agent[] =
    "this is a key file of gpg-agent; export the key with: gpgsm --export-secret-key-p12 -o "
    "NEW.p12 USER-ID";

/* GnuPG's agent/keyformat.txt: an S-expression, which is canonical, in text, or a field's value. */
static bool starts_with_agent_key(Span text) {
    span_take(&text, text_starts_with(text, "Key: ") ? strlen("Key: ") : 0);
    if (!text_starts_with(span_take(&text, 1), "("))
        return false;
    span_take(&text, text.size > 2 && text.data[2] == ':' ? 3 : 0);
    return text_starts_with(text, "private-key") ||
           text_starts_with(text, "protected-private-key") ||
           text_starts_with(text, "shadowed-private-key");
}

/* RFC 9580, 4.2 and 5.5: a key packet's tag in either format, its length, and version 4 to 6. */
static bool is_openpgp_key(Span start) {
    enum { LEAST_SIZE = 8, LONG_LENGTH = 192 };
    if (start.size < LEAST_SIZE)
        return false;
    uint8_t tag = start.data[0];
    size_t version_at;
    if (tag == 0xc5 || tag == 0xc6)
        version_at = start.data[1] < LONG_LENGTH ? 2 : 3;
    else if (tag == 0x94 || tag == 0x95 || tag == 0x98 || tag == 0x99)
        version_at = 2 + (tag & 1U);
    else
        return false;
    return start.data[version_at] >= 4 && start.data[version_at] <= 6;
}

const char *foreign_key_file(Span start) {
    if (span_starts_with(start, SPAN_LITERAL("\xfe\xed\xfe\xed")))
        return "this is a JKS" BY_KEYTOOL;
    if (span_starts_with(start, SPAN_LITERAL("\xce\xce\xce\xce")))
        return "this is a JCEKS" BY_KEYTOOL;
    if (span_starts_with(start, SPAN_LITERAL("\x1e\xf1\xb5\xb0")))
        return "this is a Microsoft PVK key; convert it with: openssl rsa -provider default "
               "-provider legacy -inform PVK -in FILE -out NEW";
    if (starts_with_agent_key(start))
        return gpg_agent;
    return is_openpgp_key(start) ? openpgp : NULL;
}

const char *foreign_key_line(Span line) {
    if (text_contains(line, "BEGIN OPENSSH"))
        return "this is an OpenSSH key; convert a copy with: ssh-keygen -p -m PKCS8 -f COPY";
    if (text_contains(line, "BEGIN SSH2 PUBLIC KEY"))
        return "this is an SSH public key; convert it to OpenSSH's form, and then on, with: "
               "ssh-keygen -i -f FILE >NEW.pub && ssh-keygen -e -m PKCS8 -f NEW.pub >NEW";
    if (text_contains(line, " AAAA") &&
        (text_contains(line, "ssh-") || text_contains(line, "ecdsa-sha2-")))
        return "this is an OpenSSH public key; convert it with: ssh-keygen -e -m PKCS8 -f FILE "
               ">NEW";
    if (text_starts_with(line, "PuTTY-User-Key-File"))
        return "this is a PuTTY key; PuTTYgen exports it as PEM";
    if (starts_with_agent_key(line))
        return gpg_agent;
    if (text_contains(line, "BEGIN PGP P"))
        return openpgp;
    return text_contains(line, "\"kty\"") ? jwk : NULL;
}
