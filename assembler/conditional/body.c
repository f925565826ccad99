#include "assembler/conditional/body.h"

#include "assembler/conditional/expander.h"
#include "assembler/diagnostics.h"

/* Under inclusion 0, a label is known to all the members of its scope. */
typedef struct LabelKey {
    uint32_t scope, inclusion;
    char name[LONGEST_SYMBOL];
} LabelKey;

typedef struct Builder {
    Assembler *as;
    const Origin *origin;
    Body *body;
    VEC(uint32_t) open_macros;
    bool wants_prototype;
    uint32_t inclusions;
    const SourceFile *files[DEEPEST_COPY];
    size_t depth;
} Builder;

static size_t make_key(LabelKey *key, const Step *step, Span name)
{
    key->scope = step->scope;
    key->inclusion = step->inclusion;
    for (size_t i = 0; i < name.length; i++)
        key->name[i] = upper(name.text[i]);
    return offsetof(LabelKey, name) + name.length;
}

bool body_find_label(const Body *body, const Step *from, Span name, size_t *index)
{
    LabelKey key;
    size_t size = make_key(&key, from, name);
    const MapEntry *entry = map_find_span(&body->labels, (const char *)&key, size);
    key.inclusion = 0;
    if (!entry && !(entry = map_find_span(&body->labels, (const char *)&key, size)))
        return false;
    *index = entry->number;
    return true;
}

static bool add_key(Body *body, const LabelKey *key, size_t size)
{
    bool added;
    MapEntry *entry = map_add_span(&body->labels, (const char *)key, size, &added);
    if (added)
        entry->number = body->steps.count;
    return added;
}

static void add_label(Body *body, Step *step)
{
    Span field = step->line->fields.name;
    if (!span_begins(field, '.'))
        return;
    Span name = {field.text + 1, field.length - 1};
    if (!span_is_symbol(name))
        return;
    LabelKey key;
    size_t size = make_key(&key, step, name);
    if (!add_key(body, &key, size))
        step->kind = STEP_DUPLICATE;
    key.inclusion = 0;
    add_key(body, &key, size);
}

/* A COPY that cannot be spliced in stays, and says why if it is ever reached. */
static const SourceFile *member_to_splice(Builder *builder, const Line *line)
{
    if (!span_is(line->fields.operation, "COPY") || !span_is_symbol(line->fields.operands) ||
        builder->depth == DEEPEST_COPY)
        return NULL;
    Error error = {0};
    const char *name = name_of(builder->as, line->fields.operands)->text;
    const SourceFile *file = members_find_copy(&builder->as->members, name, line->file, &error);
    error_clear(&error);
    for (size_t i = 0; i < builder->depth; i++)
        if (builder->files[i] == file)
            return NULL;
    return file;
}

static void match_definitions(Builder *builder, Step *step)
{
    Span operation = step->line->fields.operation;
    uint32_t index = (uint32_t)builder->body->steps.count;
    if (builder->wants_prototype) {
        builder->wants_prototype = false;
        step->kind = STEP_PROTOTYPE;
    } else if (span_is(operation, "MACRO")) {
        builder->wants_prototype = true;
        VEC_PUSH(&builder->open_macros, index);
    } else if (builder->open_macros.count && span_is(operation, "MEND")) {
        builder->body->steps.items[builder->open_macros.items[--builder->open_macros.count]].mend = index;
    }
}

static void splice(Builder *builder, const SourceFile *file)
{
    Assembler *as = builder->as;
    uint32_t inclusion = ++builder->inclusions;
    builder->files[builder->depth++] = file;
    if ((as->expander->lines_spliced += file->line_count) > MOST_LINES)
        diagnose(as, builder->origin, NULL, SEVERITY_CRITICAL,
                 "with its COPY members, the source has more than %d lines", MOST_LINES);
    for (const Line *line = file->lines; line < file->lines + file->line_count && !as->given_up; line++) {
        Step step = {.line = line, .inclusion = inclusion};
        step.scope = builder->open_macros.count ? VEC_LAST(&builder->open_macros) + 1 : 0;
        const SourceFile *member = NULL;
        if (line->kind == LINE_STATEMENT) {
            add_label(builder->body, &step);
            match_definitions(builder, &step);
            if (step.kind == STEP_PLAIN && (member = member_to_splice(builder, line)))
                step.kind = STEP_COPIED;
        }
        VEC_PUSH(&builder->body->steps, step);
        if (member)
            splice(builder, member);
    }
    builder->depth--;
}

Body *body_new(Assembler *as, const SourceFile *file, const Origin *origin)
{
    Builder builder = {.as = as, .origin = origin, .body = ARENA_NEW(&as->arena, Body)};
    VEC_PUSH(&as->expander->bodies, builder.body);
    splice(&builder, file);
    VEC_FREE(&builder.open_macros);
    return builder.body;
}

void body_free(Body *body)
{
    VEC_FREE(&body->steps);
    map_free(&body->labels);
}
