/* The values that inspect shows of an envelope itself. Their keys are promised, like those of its
 * recipients and attributes; docs/opening.md lists them. */
#include "core/report/report.h"

void describe_envelope(Printer *printer, const Message *message) {
    print_text(printer, "container", container_name(message->container));
    if (message->container == CAPABILITY) {
        describe_rsa_kem_algorithms(printer, &message->capability);
        print_problem(printer, &message->problem);
    }
    if (message->container >= BARE_RECIPIENT)
        return;
    print_number(printer, "version", message->version);
    print_algorithm(printer, "content_type", message->content_type);
    describe_cipher(printer, "cipher", &message->cipher);
    print_oid(printer, "cipher_oid", message->cipher.algorithm);
    /* OpenSSL leaves GCM's tag out of EncryptedData, and only the key would show that. */
    print_switch(printer, "authenticated",
                 cipher_is_authenticated(&message->cipher) && message->container != ENCRYPTED);
    bool is_whole = message->framer.scanner.is_whole;
    if (is_whole && message->container == AUTH_ENVELOPED)
        print_number(printer, "tag_size", (int64_t)message->mac.size);
    print_switch(printer, "detached", message_is_detached(message));
    if (is_whole && !message_is_detached(message))
        print_number(printer, "content_size", (int64_t)message->content_size);
    if (message->originator.bytes.size)
        print_number(printer, "originator_info_size", (int64_t)message->originator.bytes.size);
    print_problem(printer, &message->problem);
}
