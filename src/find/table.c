/* The table of layers, and the choice among them. */
#include "find/identify.h"
#include "find/reading.h"

/* Each list is in the order in which its layers are asked. */
static const Layer *const binary_layers[] = {&gzip_layer, &zip_layer, &outlook_layer,
                                             &foreign_layer};
static const Layer *const other_layers[] = {&zlib_layer, &utf8_mark_layer, &utf16_layer,
                                            &mbox_layer, &http_layer,      &mime_layer};
static const Layer *const embedded_layers[] = {&pem_layer, &pdf_string_layer, &binary_layer,
                                               &base64_layer, &hex_layer};

static const Layer *first_to_recognise(const Layer *const *layers, size_t count, const Part *part,
                                       Span start) {
    for (size_t i = 0; i < count; i++)
        if (layers[i]->recognise(part, start))
            return layers[i];
    return NULL;
}

bool has_mark_of_layer(Span start) {
    return first_to_recognise(binary_layers, COUNT_OF(binary_layers), NULL, start) != NULL;
}

static const Layer *layer_for_peeling(const Part *part, Span start) {
    if (zlib_layer.recognise(part, start))
        return &zlib_layer;
    if (part->kind.declared || starts_with_cms_layer(start))
        return &search_layer;
    return mime_layer.recognise(part, start) ? &peeled_entity_layer : &peeled_content_layer;
}

/* The search also reads what is a message from its first byte, in binary, base64 or PEM. */
const Layer *layer_for(const Part *part, Span start) {
    if (starts_with_envelope(start))
        return &search_layer;
    if (part->reading->purpose == PEEL)
        return layer_for_peeling(part, start);
    const Layer *layer = first_to_recognise(binary_layers, COUNT_OF(binary_layers), part, start);
    if (!layer)
        layer = first_to_recognise(other_layers, COUNT_OF(other_layers), part, start);
    return layer ? layer : &search_layer;
}

const Layer *layer_at(const Part *host, const Position *position, Span text) {
    for (size_t i = 0; i < COUNT_OF(embedded_layers); i++)
        if (embedded_layers[i]->starts_at(host, position, text))
            return embedded_layers[i];
    return NULL;
}
