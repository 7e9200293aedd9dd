/* Algorithms as people name them: in options, in reports, and as dotted OIDs. */
#include "core/algorithm/table.h"

#include <strings.h>

static void drop_ending(char *text, const char *ending) {
    size_t size = strlen(text), cut = strlen(ending);
    if (size > cut && strcmp(text + size - cut, ending) == 0)
        text[size - cut] = '\0';
}

static Label simplified(const char *name) {
    Label simple = {{0}};
    if (strncmp(name, "id-", 3) == 0)
        name += 3;
    for (size_t size = 0; *name && size < sizeof simple.text - 1; name++)
        if (*name != '-' && *name != '_')
            simple.text[size++] = (char)(*name >= 'A' && *name <= 'Z' ? *name | 0x20 : *name);
    return simple;
}

static bool name_matches(const char *given, const char *known) {
    if (!known)
        return false;
    Label simple = simplified(known);
    if (strcmp(given, simple.text) == 0)
        return true;
    drop_ending(simple.text, "cbc");
    drop_ending(simple.text, "wrap");
    return strcmp(given, simple.text) == 0;
}

/* Options name "hmac-sha256" and "ecdh-sha256" by what follows the first word. */
static const char *short_name(ObjectId id) {
    const char *name = algorithm(id)->name;
    return strncmp(name, "hmac-", 5) == 0 || strncmp(name, "ecdh-", 5) == 0 ? name + 5 : name;
}

ObjectId algorithm_named(const char *name, ObjectSets sets, Support least) {
    Label given = simplified(name);
    for (ObjectId id = 1; id < OID_COUNT; id++) {
        const Algorithm *row = algorithm(id);
        if (object_in(id, sets) && row->support >= least &&
            (name_matches(given.text, row->name) || name_matches(given.text, short_name(id)) ||
             name_matches(given.text, row->alias)))
            return id;
    }
    return OID_UNKNOWN;
}

bool parse_algorithm(ObjectId *out, const Option *option, ObjectSets sets) {
    const char *name = strcasecmp(option->value, "3des") == 0 ? "des3" : option->value;
    ObjectId found = algorithm_named(name, sets, LEGACY);
    if (found) {
        *out = found;
        return true;
    }
    Buffer valid = {0};
    for (Support support = WRITTEN; support >= LEGACY; support--) {
        const char *separator = support == LEGACY ? "; and with " OPTION "allow-legacy " : "";
        for (ObjectId id = 1; id < OID_COUNT; id++) {
            if (object_in(id, sets) && algorithm(id)->support == support) {
                buffer_print(&valid, "%s%s", separator, short_name(id));
                separator = ", ";
            }
        }
    }
    fail_option(option, "%s%s", buffer_text(&valid), sets == SET_KEY_WRAPS ? ", des-ede-wrap" : "");
    buffer_free(&valid);
    return false;
}

/* An arc can have any size, so it is held as decimal digits, the lowest first. */
typedef struct {
    uint8_t digits[sizeof(Label)];
    size_t count;
} Arc;

static void arc_update(Arc *arc, int factor, int addend) {
    for (size_t i = 0; (i < arc->count || addend > 0) && i < sizeof arc->digits; i++) {
        int value = arc->digits[i] * factor + addend;
        int digit = (value % 10 + 10) % 10;
        arc->digits[i] = (uint8_t)digit;
        addend = (value - digit) / 10;
        if (i == arc->count)
            arc->count++;
    }
    while (arc->count > 1 && arc->digits[arc->count - 1] == 0)
        arc->count--;
}

Label oid_label(Span oid) {
    Label label = {{0}};
    size_t size = 0;
    Arc arc = {.count = 1};
    for (size_t i = 0; i < oid.size; i++) {
        arc_update(&arc, 128, oid.data[i] & 0x7f);
        if (size + arc.count + sizeof "0...." >= sizeof label.text || i == sizeof label.text) {
            memcpy(label.text + size, "...", sizeof "...");
            break;
        }
        if (oid.data[i] & 0x80)
            continue;
        if (size == 0) {
            /* X.690, 8.19.4: the first two arcs share a number. */
            int first = i > 0 || oid.data[0] >= 80 ? 2 : oid.data[0] / 40;
            arc_update(&arc, 1, -40 * first);
            label.text[size++] = (char)('0' + first);
        }
        label.text[size++] = '.';
        while (arc.count)
            label.text[size++] = (char)('0' + arc.digits[--arc.count]);
        arc = (Arc){.count = 1};
    }
    return label;
}

/* Multiplies a number by a factor, and adds to it. Its digits have seven bits, the highest first.
 */
static bool scale(uint8_t *digits, size_t count, unsigned factor, unsigned addend) {
    for (size_t i = count; i-- > 0; addend >>= 7) {
        addend += digits[i] * factor;
        digits[i] = addend & 0x7f;
    }
    return addend == 0;
}

/* X.690, 8.19.4: the first two arcs share a number. */
Span oid_of_text(uint8_t out[OID_MAX], const char *text) {
    unsigned first = (unsigned)(*text - '0');
    size_t size = 0;
    if (first > 2 || text[1] != '.' || (first < 2 && strtoul(text + 2, NULL, 10) >= 40))
        return NO_SPAN;
    for (text++; *text == '.';) {
        uint8_t arc[OID_MAX] = {0};
        size_t count = smaller(strspn(++text, "0123456789") + 1, OID_MAX), at = 0;
        bool ok = count > 1;
        for (; ok && *text >= '0' && *text <= '9'; text++)
            ok = scale(arc, count, 10, (unsigned)(*text - '0'));
        ok = ok && scale(arc, count, 1, size ? 0 : 40 * first);
        while (at < count - 1 && arc[at] == 0)
            at++;
        if (!ok || size + count - at > OID_MAX)
            return NO_SPAN;
        for (; at < count; at++)
            out[size++] = arc[at] | (at < count - 1 ? 0x80 : 0);
    }
    return *text ? NO_SPAN : span_of(out, size);
}

Label algorithm_label(const AlgorithmId *id) {
    if (id->id == OID_UNKNOWN)
        return oid_label(id->oid);
    Label label;
    (void)snprintf(label.text, sizeof label.text, "%s", algorithm(id->id)->name);
    return label;
}

void print_algorithm(Printer *printer, const char *key, AlgorithmId id) {
    if (id.oid.size && printer_wants(printer, key))
        print_text(printer, key, algorithm_label(&id).text);
}

void print_oid(Printer *printer, const char *key, AlgorithmId id) {
    if (id.oid.size && printer_wants(printer, key))
        print_text(printer, key, oid_label(id.oid).text);
}
