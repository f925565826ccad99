#include "support/debug_info.h"

#include <strings.h>

const SourceLine *line_table_line_at(const LineTable *table, uint32_t esdid, uint32_t address)
{
    /* The search ends with `low` at the first statement that begins after the address. */
    size_t low = 0, high = table->lines.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const SourceLine *line = &table->lines.items[middle];
        if (line->esdid < esdid || (line->esdid == esdid && line->address <= address))
            low = middle + 1;
        else
            high = middle;
    }
    /* ORG lets a short statement lie within a long one, so the nearest statement may end before an earlier one. */
    while (low && table->lines.items[low - 1].esdid == esdid) {
        const SourceLine *line = &table->lines.items[--low];
        if (address - line->address < line->size)
            return line;
    }
    return NULL;
}

const SourceLabel *line_table_label_at(const LineTable *table, uint32_t esdid, uint32_t address)
{
    /* Addresses come before the other kinds of label. The search ends with `low` behind those up to this address. */
    size_t low = 0, high = table->labels.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        const SourceLabel *label = &table->labels.items[middle];
        if (label->kind == LABEL_ADDRESS && label->value <= address)
            low = middle + 1;
        else
            high = middle;
    }
    /* Each common area counts from 0, so the labels of different sections may be mixed. */
    while (low--)
        if (table->labels.items[low].esdid == esdid)
            return &table->labels.items[low];
    return NULL;
}

const SourceLabel *line_table_label(const LineTable *table, const char *name)
{
    VEC_EACH (label, &table->labels)
        if (!strcasecmp(label->name, name))
            return label;
    return NULL;
}

const SourceUsing *line_table_section_using(const LineTable *table, const SourceLine *line, unsigned number)
{
    const SourceUsing *found = NULL;
    for (uint32_t i = 0; i < line->using_count; i++) {
        const SourceUsing *using = &table->usings.items[line->first_using + i];
        if (using->number != number || !using->esdid)
            continue;
        if (found)
            return NULL;
        found = using;
    }
    return found;
}

bool line_table_has_label(const LineTable *table, const SourceLabel *label)
{
    return (uintptr_t)label - (uintptr_t)table->labels.items < table->labels.count * sizeof *label;
}

void line_table_free(LineTable *table)
{
    VEC_FREE(&table->usings);
    VEC_FREE(&table->lines);
    VEC_FREE(&table->labels);
    arena_free(&table->strings);
}

void line_tables_add(LineTables *tables, const char *path, LineTable *table)
{
    MapEntry *entry = map_add(&tables->by_path, path, NULL);
    if (entry->pointer)
        line_table_free(table);
    else
        entry->pointer = alloc_copy(table, sizeof *table);
    *table = (LineTable){0};
}

const LineTable *line_tables_find(const LineTables *tables, const char *path)
{
    const MapEntry *entry = map_find(&tables->by_path, path);
    return entry ? entry->pointer : NULL;
}

void line_tables_free(LineTables *tables)
{
    VEC_EACH (entry, &tables->by_path.entries) {
        line_table_free(entry->pointer);
        free(entry->pointer);
    }
    map_free(&tables->by_path);
}
