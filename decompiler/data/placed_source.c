#include "decompiler/data/placed_source.h"

#include <stdio.h>
#include <sys/stat.h>

#include "frontend/mnemonics.h"
#include "support/ascii.h"
#include "support/file.h"
#include "support/sorted.h"
#include "support/text.h"
#include "support/word_list.h"

enum { LAST_STATEMENT_COLUMN = 71 };

typedef VEC(const char *) TextLines;

static int by_line_address(const void *left, const void *right)
{
    const PlacedLine *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return (a->line > b->line) - (a->line < b->line);
}

static int by_label_address(const void *left, const void *right)
{
    const PlacedLabel *a = left, *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    if (!a->label != !b->label)
        return a->label ? -1 : 1;
    /* The module's symbols are in one array too, with a section before its entry points. */
    return a->label ? (a->label > b->label) - (a->label < b->label) : (a->name > b->name) - (a->name < b->name);
}

static const ImageSection *section_of(const Map *sections, const LineTable *table, uint32_t esdid)
{
    const uintptr_t key[] = {(uintptr_t)table, esdid};
    const MapEntry *entry = map_find_span(sections, (const char *)key, sizeof key);
    return entry ? entry->pointer : NULL;
}

static void place_table(PlacedSource *source, const Map *sections, const LineTable *table)
{
    VEC_EACH (line, &table->lines) {
        const ImageSection *section = section_of(sections, table, line->esdid);
        if (section && line->address - section->listed_address < section->size)
            VEC_PUSH(&source->lines,
                     (PlacedLine){section->address + line->address - section->listed_address, line, table});
    }
    VEC_EACH (label, &table->labels) {
        const ImageSection *section = label->kind == LABEL_ADDRESS ? section_of(sections, table, label->esdid) : NULL;
        if (section && label->value - section->listed_address < section->size)
            VEC_PUSH(&source->labels,
                     (PlacedLabel){section->address + label->value - section->listed_address, label->name, label});
    }
}

void placed_source_make(PlacedSource *source, Arena *arena, const ModuleImage *image, const Module *module)
{
    *source = (PlacedSource){.arena = arena};
    Map sections = {0}, tables = {0};
    VEC_EACH (section, &image->sections) {
        const uintptr_t key[] = {(uintptr_t)section->lines, section->esdid};
        map_add_span(&sections, (const char *)key, sizeof key, NULL)->pointer = section;
        if (section->lines)
            map_add_span(&tables, (const char *)key, sizeof key[0], NULL)->pointer = (void *)section->lines;
    }
    VEC_EACH (entry, &tables.entries)
        place_table(source, &sections, entry->pointer);
    map_free(&sections);
    map_free(&tables);
    VEC_EACH (symbol, &module->symbols)
        if (symbol->name[0] && symbol->offset < module->size &&
            module->sections.items[symbol->section].segment <= ROOT_SEGMENT)
            VEC_PUSH(&source->labels, (PlacedLabel){.address = image->origin + symbol->offset, .name = symbol->name});
    if (source->lines.count > 0)
        qsort(source->lines.items, source->lines.count, sizeof(PlacedLine), by_line_address);
    if (source->labels.count > 0)
        qsort(source->labels.items, source->labels.count, sizeof(PlacedLabel), by_label_address);
}

void placed_source_free(PlacedSource *source)
{
    VEC_EACH (record, &source->records)
        record_free(*record);
    VEC_EACH (file, &source->files.entries)
        VEC_FREE((TextLines *)file->pointer);
    VEC_FREE(&source->lines);
    VEC_FREE(&source->labels);
    VEC_FREE(&source->records);
    map_free(&source->records_by_name);
    map_free(&source->record_names.taken);
    map_free(&source->files);
    map_free(&source->is_macro);
    map_free(&source->labelled_lines);
}

const PlacedLine *source_line_at(const PlacedSource *source, uint32_t address)
{
    size_t low = VEC_COUNT_BELOW(&source->lines, address, (uint64_t)address + 1);
    const PlacedLine *placed = low > 0 ? &source->lines.items[low - 1] : NULL;
    return placed && address - placed->address < placed->line->size ? placed : NULL;
}

const char *source_macro_at(PlacedSource *source, uint32_t address)
{
    const PlacedLine *placed = source_line_at(source, address);
    if (!placed || placed->line->is_literal)
        return NULL;
    const char *operation = source_split(source->arena, placed->line->text).operation;
    bool is_new;
    Mnemonic found;
    MapEntry *entry = map_add(&source->is_macro, operation, &is_new);
    if (is_new)
        entry->number = *operation && !mnemonic_find(operation, &found) &&
                        !word_is_exactly(operation, "CCW CCW0 CCW1 CNOP CXD DC DS");
    return entry->number ? operation : NULL;
}

/* Macros make their labels of &SYSNDX, as in IHB0004A. */
bool label_is_generated(const char *name)
{
    enum { DIGITS_OF_SYSNDX = 4 };
    const char *digits = name + strcspn(name, "0123456789");
    return is_one_of(name[0], "#@") ? is_digit(name[strlen(name) - 1])
                                    : digits[0] == '0' && strspn(digits, "0123456789") >= DIGITS_OF_SYSNDX;
}

const char *source_name_at(const PlacedSource *source, uint32_t address)
{
    size_t low = VEC_COUNT_BELOW(&source->labels, address, address);
    for (; low < source->labels.count && source->labels.items[low].address == address; low++) {
        const char *name = source->labels.items[low].name;
        if (!label_is_generated(name))
            return name;
    }
    return NULL;
}

/* The line table has no lines of a DSECT, so its remarks are sought in the text of the main file. */
static const char *remark_of_label(PlacedSource *source, const LineTable *table, const char *name)
{
    if (table->lines.count == 0)
        return NULL;
    const char *path = table->lines.items[0].path, *text;
    bool is_new;
    map_add(&source->labelled_lines, path, &is_new);
    for (uint32_t number = 1; is_new && (text = source_text_of(source, path, number)); number++) {
        const char *label = name_in_lower_case(source->arena, arena_copy(source->arena, text, strcspn(text, " ")));
        map_add(&source->labelled_lines, name_format(source->arena, "%s %s", label, path), NULL)->pointer =
            (void *)text;
    }
    const MapEntry *found = map_find(
        &source->labelled_lines, name_format(source->arena, "%s %s", name_in_lower_case(source->arena, name), path));
    return found && found->pointer ? source_split(source->arena, found->pointer).remark : NULL;
}

static RecordType *make_record(PlacedSource *source, const LineTable *table, const char *dsect)
{
    RecordType *record = ARENA_NEW(source->arena, RecordType);
    record->variable = name_in_lower_case(source->arena, *dsect ? dsect : "record");
    record->name = name_take(&source->record_names, source->arena,
                             name_format(source->arena, "%c%s", upper(record->variable[0]), record->variable + 1));
    VEC_EACH (label, &table->labels) {
        if (label->kind != LABEL_FIELD || strcmp(label->section, dsect) != 0 || label->type == 'J')
            continue;
        StructMember member = member_of_label(label);
        member.offset = label->value;
        member.remark = remark_of_label(source, table, label->name);
        if (member.size == 0 || (uint64_t)member.offset + member.size > MODULE_MAX_SIZE)
            continue;
        record->size = MAX(record->size, MAX(label->section_size, member.offset + member.size));
        record_add(record, source->arena, member);
    }
    record_fill_gaps(record, source->arena);
    VEC_PUSH(&source->records, record);
    return record;
}

RecordType *source_record_for(PlacedSource *source, uint32_t address, unsigned base, int64_t displacement,
                              uint32_t *offset)
{
    const PlacedLine *placed = source_line_at(source, address);
    for (uint32_t i = 0; placed && base != 0 && i < placed->line->using_count; i++) {
        const SourceUsing *active = &placed->table->usings.items[placed->line->first_using + i];
        int64_t inside = active->base + displacement;
        if (active->number != base || !active->dsect || inside < active->start || inside >= active->end)
            continue;
        const char *key = name_format(source->arena, "%p %s", (const void *)placed->table, active->dsect);
        MapEntry *entry = map_add(&source->records_by_name, key, NULL);
        if (!entry->pointer)
            entry->pointer = make_record(source, placed->table, active->dsect);
        RecordType *record = entry->pointer;
        *offset = (uint32_t)inside;
        const StructMember *member =
            inside >= 0 && inside < record->size ? record_member_for(record, *offset, 1) : NULL;
        if (member && !member->is_filler)
            return record;
    }
    return NULL;
}

static TextLines *read_lines(Arena *arena, const char *path)
{
    TextLines *lines = ARENA_NEW(arena, TextLines);
    Bytes file = {0}, text = {0};
    Error error = {0};
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) && !path_is_standard_input(path) &&
        file_read(path, &file, &error) && text_recognise(file.items, file.count) &&
        text_decode_all(file.items, file.count, &text, &error)) {
        for (size_t start = 0, end; start < text.count; start = end + 1) {
            for (end = start; end < text.count && text.items[end] != '\n';)
                end++;
            size_t length = utf8_prefix(text.items + start, end - start, LAST_STATEMENT_COLUMN);
            VEC_PUSH(lines, arena_copy(arena, text.items + start, length));
        }
    }
    error_clear(&error);
    VEC_FREE(&file);
    VEC_FREE(&text);
    return lines;
}

const char *source_text_of(PlacedSource *source, const char *path, uint32_t number)
{
    MapEntry *entry = map_add(&source->files, path, NULL);
    if (!entry->pointer)
        entry->pointer = read_lines(source->arena, path);
    const TextLines *lines = entry->pointer;
    return number - 1 < lines->count ? lines->items[number - 1] : NULL;
}

/* Returns the length of an operand field. An apostrophe behind a lone L, T and so on refers to an attribute. */
static size_t length_of_operands(const char *text)
{
    bool is_quoted = false;
    size_t length = 0;
    for (; text[length] && (is_quoted || text[length] != ' '); length++) {
        bool is_attribute = !is_quoted && length > 0 && is_one_of(upper(text[length - 1]), "LTKNISO") &&
                            (length == 1 || !is_alphanumeric(text[length - 2]));
        if (text[length] == '\'' && !is_attribute)
            is_quoted = !is_quoted;
    }
    return length;
}

/* Returns a remark with single blanks, and without the lines that some programmers draw down its right side. */
static const char *words_of_remark(Arena *arena, const char *text)
{
    while (is_one_of(text[0], ".-*") && (text[1] == ' ' || !text[1]))
        text += 1 + strspn(text + 1, " ");
    char *remark = arena_copy(arena, text, strlen(text));
    size_t length = 0, end_of_words = 0;
    for (; *text; text++) {
        if (*text == ' ' && (length == 0 || remark[length - 1] == ' '))
            continue;
        remark[length++] = *text;
        if (!is_one_of(*text, " |+*=-{}<>\"") || (length > 1 && length - 1 == end_of_words && is_one_of(*text, "\">}")))
            end_of_words = length;
    }
    remark[end_of_words] = '\0';
    return remark;
}

StatementParts source_split(Arena *arena, const char *text)
{
    StatementParts parts;
    text += strcspn(text, " ");
    text += strspn(text, " ");
    size_t length = strcspn(text, " ");
    char *operation = arena_copy(arena, text, length);
    for (char *at = operation; *at; at++)
        *at = upper(*at);
    parts.operation = operation;
    text += length + strspn(text + length, " ");
    length = length_of_operands(text);
    parts.operands = arena_copy(arena, text, length);
    text += length + strspn(text + length, " ");
    parts.remark = words_of_remark(arena, text);
    return parts;
}
