#include "assembler/conditional/body.h"

#include "assembler/conditional/dialect.h"
#include "assembler/conditional/expander.h"
#include "assembler/core/report.h"

/* The key of a sequence symbol. Each is also entered under inclusion 0, where all the members of its scope find it. */
typedef struct LabelKey {
    uint32_t scope, inclusion;
    char name[LONGEST_SYMBOL];
} LabelKey;

typedef struct BodyBuilder {
    Assembler *as;
    const StatementOrigin *origin;
    Body *body;
    VEC(uint32_t) open_macros;             /* The index of each MACRO stays here until its MEND. */
    bool wants_prototype;                  /* The last statement was MACRO. */
    uint32_t inclusions;                   /* So many files have been spliced in. */
    const SourceFile *files[DEEPEST_COPY]; /* The first `depth` of these are being spliced, one within the other. */
    size_t depth;
} BodyBuilder;

/* Fills in a key, and returns how many of its bytes count. */
static size_t make_key(LabelKey *key, const BodyLine *body_line, TextSpan name)
{
    key->scope = body_line->scope;
    key->inclusion = body_line->inclusion;
    for (size_t i = 0; i < name.length; i++)
        key->name[i] = upper(name.text[i]);
    return offsetof(LabelKey, name) + name.length;
}

bool body_find_label(const Body *body, const BodyLine *from, TextSpan name, size_t *index)
{
    LabelKey key;
    size_t size = make_key(&key, from, name);
    const MapEntry *entry = map_find_span(&body->labels, (const char *)&key, size);
    if (!entry) {
        key.inclusion = 0;
        entry = map_find_span(&body->labels, (const char *)&key, size);
    }
    if (!entry)
        return false;
    *index = entry->number;
    return true;
}

void body_suggest_label(const Body *body, const BodyLine *from, Suggestion *suggestion)
{
    VEC_EACH (entry, &body->labels.entries)
        if (body->lines.items[entry->number].scope == from->scope)
            suggest_consider(suggestion, entry->key + offsetof(LabelKey, name));
}

/*
 * Enters a key for the line that is about to be added. Returns false, and changes nothing, if the key is there already.
 */
static bool add_key(Body *body, const LabelKey *key, size_t size)
{
    bool added;
    MapEntry *entry = map_add_span(&body->labels, (const char *)key, size, &added);
    if (added)
        entry->number = body->lines.count;
    return added;
}

static void add_label(Body *body, BodyLine *body_line)
{
    TextSpan field = body_line->line->fields.name;
    if (!span_begins(field, '.'))
        return;
    TextSpan name = span_drop_first(field, 1);
    if (!span_is_symbol(name))
        return;
    LabelKey key;
    size_t size = make_key(&key, body_line, name);
    if (!add_key(body, &key, size))
        body_line->kind = BODY_LINE_DUPLICATE;
    key.inclusion = 0;
    add_key(body, &key, size);
}

bool body_is_member_name(TextSpan text)
{
    TextSpan stem = span_symbol(text), extension = span_drop_first(text, stem.length);
    return span_is_symbol(stem) && text.length <= LONGEST_SYMBOL && !span_contains(extension, '&') &&
           (!extension.length || span_begins(extension, '.'));
}

/*
 * Returns the member that a line copies, or NULL. A COPY that cannot be spliced in stays, and is reported only if it is
 * ever reached.
 */
static const SourceFile *member_to_splice(BodyBuilder *builder, const LogicalLine *line)
{
    if (!span_is(line->fields.operation, "COPY") || !body_is_member_name(line->fields.operands) ||
        builder->depth == DEEPEST_COPY)
        return NULL;
    Error error = {0};
    const char *name = name_intern(builder->as, line->fields.operands)->text;
    const SourceFile *file = members_find_copy(&builder->as->members, name, line->file, &error);
    error_clear(&error);
    for (size_t i = 0; i < builder->depth; i++)
        if (builder->files[i] == file)
            return NULL;
    return file;
}

static void match_definitions(BodyBuilder *builder, BodyLine *body_line)
{
    TextSpan operation = body_line->line->fields.operation;
    uint32_t index = (uint32_t)builder->body->lines.count;
    if (builder->wants_prototype) {
        builder->wants_prototype = false;
        body_line->kind = BODY_LINE_PROTOTYPE;
    } else if (span_is(operation, "MACRO")) {
        builder->wants_prototype = true;
        VEC_PUSH(&builder->open_macros, index);
    } else if (builder->open_macros.count && span_is(operation, "MEND")) {
        uint32_t header = builder->open_macros.items[--builder->open_macros.count];
        builder->body->lines.items[header].mend = index;
    }
}

static void splice(BodyBuilder *builder, const SourceFile *file)
{
    Assembler *as = builder->as;
    uint32_t inclusion = ++builder->inclusions;
    builder->files[builder->depth++] = file;
    as->expander->lines_spliced += file->line_count;
    if (as->expander->lines_spliced > MOST_LINES)
        asm_diagnose(as, builder->origin, NULL, SEVERITY_CRITICAL,
                     "with its COPY members, the source has more than %d lines", MOST_LINES);
    for (const LogicalLine *line = file->lines; line < file->lines + file->line_count && !as->given_up; line++) {
        BodyLine body_line = {.line = line, .inclusion = inclusion};
        body_line.scope = builder->open_macros.count ? VEC_LAST(&builder->open_macros) + 1 : 0;
        const SourceFile *member = NULL;
        if (line->kind == LINE_STATEMENT) {
            if (as->options->z390)
                body_line.line = dialect_rewrite_strings(as, line);
            add_label(builder->body, &body_line);
            match_definitions(builder, &body_line);
            if (body_line.kind == BODY_LINE_PLAIN)
                member = member_to_splice(builder, line);
            if (member)
                body_line.kind = BODY_LINE_COPIED;
        }
        VEC_PUSH(&builder->body->lines, body_line);
        if (member)
            splice(builder, member);
    }
    builder->depth--;
}

Body *body_new(Assembler *as, const SourceFile *file, const StatementOrigin *origin)
{
    BodyBuilder builder = {.as = as, .origin = origin, .body = ARENA_NEW(&as->arena, Body)};
    VEC_PUSH(&as->expander->bodies, builder.body);
    splice(&builder, file);
    VEC_FREE(&builder.open_macros);
    return builder.body;
}

void body_free(Body *body)
{
    VEC_FREE(&body->lines);
    map_free(&body->labels);
    map_free(&body->entries);
}
