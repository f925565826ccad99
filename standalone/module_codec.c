/* The order of the calls in this file is the stored format. A change to it needs a new PAYLOAD_VERSION. */
#include "standalone/module_codec.h"

static void codec_parts(Codec *codec, Module *module)
{
    CODEC_COUNT(codec, &module->parts);
    VEC_EACH (part, &module->parts) {
        const char *path = part->path;
        codec_text(codec, &path);
        if (codec_reads(codec))
            part->path = alloc_string(path ? path : "");
        codec_name(codec, part->member);
        codec_name(codec, part->main_name);
        CODEC_FIELD(codec, part->format);
        CODEC_FIELD(codec, part->writer);
        CODEC_FIELD(codec, part->called);
    }
}

static void codec_sections(Codec *codec, Module *module)
{
    CODEC_COUNT(codec, &module->sections);
    VEC_EACH (section, &module->sections) {
        codec_name(codec, section->name);
        CODEC_FIELD(codec, section->kind);
        CODEC_FIELD(codec, section->segment);
        CODEC_FIELD(codec, section->offset);
        CODEC_FIELD(codec, section->size);
        CODEC_FIELD(codec, section->part);
        CODEC_FIELD(codec, section->esdid);
        CODEC_FIELD(codec, section->assembled);
    }
}

static void codec_names(Codec *codec, Module *module)
{
    CODEC_COUNT(codec, &module->symbols);
    VEC_EACH (symbol, &module->symbols) {
        codec_name(codec, symbol->name);
        CODEC_FIELD(codec, symbol->is_section);
        CODEC_FIELD(codec, symbol->offset);
        CODEC_FIELD(codec, symbol->section);
    }
    CODEC_COUNT(codec, &module->unresolved);
    VEC_EACH (name, &module->unresolved) {
        codec_name(codec, name->name);
        CODEC_FIELD(codec, name->weak);
        CODEC_FIELD(codec, name->strong);
        CODEC_FIELD(codec, name->never_call);
        CODEC_FIELD(codec, name->part);
    }
    CODEC_COUNT(codec, &module->aliases);
    VEC_EACH (alias, &module->aliases) {
        codec_name(codec, alias->name);
        codec_name(codec, alias->symbol);
        CODEC_FIELD(codec, alias->entry);
        CODEC_FIELD(codec, alias->amode);
    }
}

static void codec_relocations(Codec *codec, Relocations *relocations)
{
    CODEC_COUNT(codec, relocations);
    VEC_EACH (relocation, relocations) {
        CODEC_FIELD(codec, relocation->offset);
        CODEC_FIELD(codec, relocation->size);
        CODEC_FIELD(codec, relocation->negative);
    }
}

/* Returns how many bytes at the offset are zeros, if they are so many that leaving them out pays; or else 0. */
static size_t long_run_of_zeros(const uint8_t *image, size_t offset, size_t size)
{
    enum { SHORTEST_RUN = 16 };
    size_t end = offset;
    while (end < size && image[end] == 0)
        end++;
    return end - offset >= SHORTEST_RUN ? end - offset : 0;
}

/* Much of a module may be reserved storage, so an image is stored as pairs of a count of zeros and a string of bytes.
 */
static void write_image(Codec *codec, const uint8_t *image, size_t size)
{
    for (size_t offset = 0; offset < size;) {
        offset += codec_number(codec, long_run_of_zeros(image, offset, size));
        ByteSpan text = {image + offset, 0};
        for (; offset < size && !long_run_of_zeros(image, offset, size); offset++)
            text.size++;
        codec_span(codec, &text);
    }
}

static uint8_t *read_image(Codec *codec, size_t size)
{
    uint8_t *image = alloc_zeroed(MAX(size, 1), 1);
    for (size_t offset = 0; offset < size && !codec->failed;) {
        size_t zeros = codec_number(codec, 0);
        ByteSpan text = {0};
        codec_span(codec, &text);
        if (zeros > size - offset || text.size > size - offset - zeros)
            codec->failed = true;
        else
            memcpy(image + offset + zeros, text.bytes, text.size);
        offset += zeros + text.size;
    }
    return image;
}

static void codec_image(Codec *codec, uint8_t **image, size_t size)
{
    if (codec_reads(codec))
        *image = read_image(codec, size);
    else
        write_image(codec, *image, size);
}

static void codec_segments(Codec *codec, Module *module)
{
    CODEC_COUNT(codec, &module->segments);
    VEC_EACH (segment, &module->segments) {
        CODEC_FIELD(codec, segment->offset);
        CODEC_FIELD(codec, segment->size);
        CODEC_FIELD(codec, segment->text_start);
        CODEC_FIELD(codec, segment->text_end);
        CODEC_FIELD(codec, segment->entab);
        CODEC_FIELD(codec, segment->entab_size);
        if (segment == module_segment(module, ROOT_SEGMENT))
            continue;
        codec_image(codec, &segment->image, segment->size);
        codec_relocations(codec, &segment->relocations);
    }
}

/* The constants and the pseudo-registers are left out, since only a further link would need them. */
static void codec_module(Codec *codec, Module *module)
{
    codec_name(codec, module->name);
    CODEC_FIELD(codec, module->format);
    CODEC_FIELD(codec, module->writer);
    CODEC_FIELD(codec, module->dialect);
    CODEC_FIELD(codec, module->size);
    CODEC_FIELD(codec, module->alignment);
    CODEC_FIELD(codec, module->entry);
    CODEC_FIELD(codec, module->amode);
    CODEC_FIELD(codec, module->amode_any);
    CODEC_FIELD(codec, module->rmode);
    CODEC_FIELD(codec, module->reusable);
    CODEC_FIELD(codec, module->reenterable);
    CODEC_FIELD(codec, module->refreshable);
    CODEC_FIELD(codec, module->not_executable);
    CODEC_FIELD(codec, module->predates_31_bits);
    CODEC_FIELD(codec, module->named_by_statement);
    CODEC_FIELD(codec, module->authorisation);
    CODEC_FIELD(codec, module->dummy_length);
    codec_image(codec, &module->image, module->size);
    codec_relocations(codec, &module->relocations);
    codec_parts(codec, module);
    codec_sections(codec, module);
    codec_names(codec, module);
    codec_segments(codec, module);
}

void module_encode(Module *module, Bytes *bytes)
{
    codec_module(&(Codec){.output = bytes}, module);
}

Module *module_decode(ByteSpan bytes)
{
    Codec codec = {.input = bytes};
    Module *module = alloc_zeroed(1, sizeof *module);
    codec_module(&codec, module);
    if (codec.failed) {
        module_free(module);
        return NULL;
    }
    for (size_t i = 0; i < module->symbols.count; i++)
        map_add(&module->symbol_index, module->symbols.items[i].name, NULL)->number = i;
    if (module->segments.count > 0)
        module->resident = alloc_zeroed(MAX_SEGMENTS + 1, sizeof(bool));
    return module;
}

/* The statements that one macro call generates all have its path and its text, so a repeated text is stored once. */
static void codec_repeated_text(Codec *codec, const char **text, const char **previous)
{
    bool is_repeated = *text && *previous && strcmp(*text, *previous) == 0;
    CODEC_FIELD(codec, is_repeated);
    if (!is_repeated)
        codec_text(codec, text);
    else if (codec_reads(codec))
        *text = *previous;
    *previous = *text;
}

static void codec_lines(Codec *codec, LineTable *table)
{
    const char *path = NULL, *text = NULL;
    CODEC_COUNT(codec, &table->lines);
    VEC_EACH (line, &table->lines) {
        CODEC_FIELD(codec, line->esdid);
        CODEC_FIELD(codec, line->address);
        CODEC_FIELD(codec, line->size);
        CODEC_FIELD(codec, line->is_instruction);
        CODEC_FIELD(codec, line->first_using);
        CODEC_FIELD(codec, line->using_count);
        CODEC_FIELD(codec, line->number);
        codec_repeated_text(codec, &line->path, &path);
        codec_repeated_text(codec, &line->text, &text);
    }
}

static void codec_labels(Codec *codec, LineTable *table)
{
    const char *section = NULL;
    CODEC_COUNT(codec, &table->labels);
    VEC_EACH (label, &table->labels) {
        codec_text(codec, &label->name);
        codec_repeated_text(codec, &label->section, &section);
        CODEC_FIELD(codec, label->kind);
        CODEC_FIELD(codec, label->esdid);
        CODEC_FIELD(codec, label->value);
        CODEC_FIELD(codec, label->length);
        CODEC_FIELD(codec, label->size);
        CODEC_FIELD(codec, label->statement);
        CODEC_FIELD(codec, label->scale);
        CODEC_FIELD(codec, label->type);
        CODEC_FIELD(codec, label->subtype);
        CODEC_FIELD(codec, label->is_uneven);
        CODEC_FIELD(codec, label->section_origin);
        CODEC_FIELD(codec, label->section_size);
    }
}

static void codec_line_table(Codec *codec, const char **path, LineTable *table)
{
    codec_text(codec, path);
    codec_lines(codec, table);
    codec_labels(codec, table);
    CODEC_COUNT(codec, &table->usings);
    VEC_EACH (active, &table->usings) {
        codec_text(codec, &active->label);
        codec_text(codec, &active->dsect);
        CODEC_FIELD(codec, active->start);
        CODEC_FIELD(codec, active->end);
        CODEC_FIELD(codec, active->base);
        CODEC_FIELD(codec, active->number);
    }
}

void line_tables_encode(LineTables *tables, Bytes *bytes)
{
    VEC_EACH (entry, &tables->by_path.entries) {
        const char *path = entry->key;
        codec_line_table(&(Codec){.output = bytes}, &path, entry->pointer);
    }
}

bool line_tables_decode(LineTables *tables, ByteSpan bytes)
{
    Codec codec = {.input = bytes};
    while (codec.input.size > 0) {
        const char *path = NULL;
        LineTable table = {0};
        codec_line_table(&codec, &path, &table);
        if (path && !codec.failed)
            line_tables_add(tables, path, &table);
        line_table_free(&table);
    }
    return !codec.failed;
}
