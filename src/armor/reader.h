/* Finds the message in a file as people save it: binary, PEM, base64 or mail, in UTF-8 or UTF-16.
 *
 * Mail needs no MIME parser. A base64 body starts a line, and its first characters decode to the
 * envelope's OID; so every line is sniffed, whatever headers and boundaries say. */
#pragma once

#include "armor/decoder.h"
#include "armor/sniff.h"

typedef enum { ARMOR_NONE, ARMOR_PEM, ARMOR_BASE64, ARMOR_BINARY_IN_TEXT } ArmorKind;

typedef struct {
    Source *input;
    Sink around;         /* gets the text before and after the message, in UTF-8 */
    uint64_t text_limit; /* on what comes before it */
    /* Results. */
    Source *message;
    ArmorKind kind;
    bool crlf;
    bool has_second; /* another envelope follows */
    /* State. */
    Source *text;
    Source converted;
    Utf16 utf16;
    Decoder decoder;
    uint64_t skipped;
    bool seen_text, after_blank;
    const char *foreign;   /* the first other thing that was recognised */
    ObjectId foreign_type; /* or the first other CMS type */
} Armor;

/* The caller zeroes the armor and sets its first three fields. It must not move afterwards. */
MUST_USE bool armor_open(Armor *armor, Error *error);

/* Checks what follows the message, which ended at this offset, and passes it to around. */
MUST_USE bool armor_close(Armor *armor, uint64_t offset, Error *error);

void armor_free(Armor *armor);
