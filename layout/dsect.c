#include "layout/dsect.h"

#include "support/ascii.h"

typedef VEC(const SourceLabel *) Labels;

static int by_statement(const void *left, const void *right)
{
    const SourceLabel *a = *(const SourceLabel *const *)left, *b = *(const SourceLabel *const *)right;
    if (a->statement == b->statement)
        return 0;
    return a->statement < b->statement ? -1 : 1;
}

static void set_float_type(LayoutItem *item, const SourceLabel *label)
{
    item->kind = ITEM_FLOAT;
    item->radix = 16;
    if (is_one_of(label->subtype, "BD"))
        item->radix = label->subtype == 'B' ? 2 : 10;
    /* A length modifier can make an E as long as a D. */
    item->float_size = label->type == 'E' && label->length <= 4 ? 4 : 8;
    if (label->type == 'L')
        item->float_size = 16;
    item->may_be_integer = label->type == 'D' && !label->subtype;
}

/* EQU can give a label any type with any length, so a number's length is checked here. */
static void set_type(LayoutItem *item, const SourceLabel *label)
{
    enum { LONGEST_DECIMAL = 16, LONGEST_BINARY = 8 };
    item->kind = ITEM_BYTES;
    if (label->type == 'C') {
        item->kind = ITEM_TEXT;
        if (is_one_of(label->subtype, "AU"))
            item->encoding = label->subtype == 'A' ? ENCODING_LATIN1 : ENCODING_UTF16;
    } else if (is_one_of(label->type, "PZ") && label->length <= LONGEST_DECIMAL) {
        item->kind = label->type == 'P' ? ITEM_PACKED : ITEM_ZONED;
        item->scale = label->scale;
        item->may_have_sign = label->type == 'Z';
    } else if (is_one_of(label->type, "FHAYVQ") && label->length <= LONGEST_BINARY) {
        item->kind = ITEM_BINARY;
        item->is_signed = is_one_of(label->type, "FH");
        item->binary_scale = item->is_signed ? label->scale : 0;
    } else if (is_one_of(label->type, "EDL")) {
        set_float_type(item, label);
    }
}

static void describe(LayoutItem *item, const SourceLabel *label)
{
    set_type(item, label);
    item->length = label->length;
    item->takes_no_room = label->size == 0;
    bool is_string = item->kind == ITEM_TEXT || item->kind == ITEM_BYTES;
    if (label->is_uneven) {
        item->kind = ITEM_BYTES;
        item->length = MAX(label->size, label->length);
    } else if (label->size > label->length && is_string && label->length == 1) {
        /* DS 80C is meant as DS CL80. */
        item->length = label->size;
    } else if (label->size > label->length) {
        item->occurs = label->size / label->length;
    }
}

/*
 * A label that takes up no room, such as DS 0CL8 or DS 0F, mostly names a group or a boundary. It is a field only if it
 * shows something that the fields under it do not: bytes that have no other name, or a decimal number.
 */
static bool is_field(const SourceLabel *label, uint32_t offset, const bool *named, uint32_t section_size)
{
    if (!label->length || (uint64_t)offset + MAX(label->size, label->length) > section_size)
        return false;
    if (label->size || is_one_of(label->type, "PZ"))
        return true;
    uint32_t shown = is_one_of(label->type, "CX") ? label->length : 1;
    return memchr(named + offset, false, shown) != NULL;
}

static const char *keep(RecordLayouts *layouts, const char *name)
{
    return *name ? arena_copy(&layouts->storage, name, strlen(name)) : NULL;
}

static void add_section(RecordLayouts *layouts, Labels *labels)
{
    const SourceLabel *first = labels->items[0];
    LayoutItem *record = ARENA_NEW(&layouts->storage, LayoutItem);
    *record = (LayoutItem){.name = keep(layouts, first->section), .kind = ITEM_GROUP, .length = first->section_size};

    bool *named = alloc_zeroed(record->length, sizeof *named);
    VEC_EACH (each, labels) {
        uint32_t offset = (*each)->value - first->section_origin;
        if ((uint64_t)offset + (*each)->size <= record->length)
            memset(named + offset, true, (*each)->size);
    }
    LayoutItem **last = &record->children;
    uint64_t end = 0;
    VEC_EACH (each, labels) {
        uint32_t offset = (*each)->value - first->section_origin;
        if (!is_field(*each, offset, named, record->length))
            continue;
        LayoutItem *item = ARENA_NEW(&layouts->storage, LayoutItem);
        *item = (LayoutItem){
            .name = keep(layouts, (*each)->name), .offset = offset, .overlays = offset < end, .parent = record};
        describe(item, *each);
        end = MAX(end, offset + item_extent(item));
        *last = item;
        last = &item->next;
    }
    free(named);
    if (record->children)
        VEC_PUSH(&layouts->records, record);
}

static void add_sections(const LineTable *table, LabelKind kind, RecordLayouts *layouts)
{
    Labels labels = {0};
    VEC_EACH (label, &table->labels)
        if (label->kind == kind && !is_one_of(label->type, "IJU"))
            VEC_PUSH(&labels, label);
    if (labels.count)
        qsort(labels.items, labels.count, sizeof(const SourceLabel *), by_statement);

    Map sections = {0}; /* A section's name leads to its Labels. */
    VEC_EACH (label, &labels) {
        MapEntry *section = map_add(&sections, (*label)->section, NULL);
        if (!section->pointer)
            section->pointer = alloc_zeroed(1, sizeof(Labels));
        VEC_PUSH((Labels *)section->pointer, *label);
    }
    VEC_EACH (section, &sections.entries) {
        add_section(layouts, section->pointer);
        VEC_FREE((Labels *)section->pointer);
        free(section->pointer);
    }
    map_free(&sections);
    VEC_FREE(&labels);
}

void dsect_layouts(const LineTable *table, RecordLayouts *layouts)
{
    add_sections(table, LABEL_FIELD, layouts);
    if (!layouts->records.count)
        add_sections(table, LABEL_ADDRESS, layouts);
}
