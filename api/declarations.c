#include "api/declarations.h"

#include <strings.h>
#include <unistd.h>

#include "api/layouts.h"
#include "layout/dsect.h"

typedef struct DeclarationText {
    char *layout; /* This is a copy of the whole text, which has been cut at the commas before its attributes. */
    Strings preferred;
    bool has_native_binary, is_kept;
    uint32_t length;
} DeclarationText;

static const char *value_of(const char *attribute, const char *keyword)
{
    size_t length = strlen(keyword);
    return strncasecmp(attribute, keyword, length) == 0 ? attribute + length : NULL;
}

static bool take_attribute(DeclarationText *text, const char *attribute, Error *error)
{
    const char *item = value_of(attribute, "use="), *length = value_of(attribute, "length=");
    if (item) {
        VEC_PUSH(&text->preferred, item);
    } else if (length) {
        char *end;
        unsigned long number = strtoul(length, &end, 10);
        if (*end || number == 0 || number > LONGEST_LAYOUT)
            return FAIL(error, "%s: the length must be from 1 to %d", attribute, LONGEST_LAYOUT);
        text->length = (uint32_t)number;
    } else if (strcasecmp(attribute, "binary=native") == 0) {
        text->has_native_binary = true;
    } else if (strcasecmp(attribute, "kept") == 0) {
        text->is_kept = true;
    } else {
        return FAIL(error, "'%s' is none of use=ITEM, length=N, binary=native and kept", attribute);
    }
    return true;
}

/* A comma belongs to the path unless what follows it looks like an attribute. */
static bool take_attributes(DeclarationText *text, Error *error)
{
    for (char *comma; (comma = strrchr(text->layout, ',')) && (strchr(comma, '=') || !strcasecmp(comma, ",kept"));) {
        *comma = '\0';
        if (!take_attribute(text, comma + 1, error))
            return false;
    }
    return true;
}

static const LayoutItem *find_dsect(const LineTables *tables, const char *name, RecordLayouts *layouts)
{
    if (tables)
        VEC_EACH (entry, &tables->by_path.entries)
            dsect_layouts(entry->pointer, layouts);
    const LayoutItem *record = record_layouts_find(layouts, name);
    if (!record)
        record_layouts_free(layouts);
    return record;
}

/* DS D is as often a doubleword of any other kind. */
static void warn_of_doublewords(const Host *host, const LayoutItem *record)
{
    for (const LayoutItem *item = record; item; item = item_following(item, record))
        if (item->may_be_integer && !item->takes_no_room)
            host_warn(host, "%s has the type D, and is taken for COMP-2; if it is not, declare %s by its copybook",
                      item->name, record->name ? record->name : "the record");
}

static bool load_record(const RunOptions *options, const LineTables *tables, const Codepage *page,
                        const DeclarationText *text, Declaration *declaration, Error *error)
{
    RecordLayouts layouts = {0};
    const LayoutItem *record = find_dsect(tables, text->layout, &layouts);
    if (!record && !strpbrk(text->layout, "/.:") && access(text->layout, F_OK) != 0)
        error_format(error, "this is not auto, text or raw, nor a file, nor a DSECT in the program's source");
    else if (!record)
        record = layouts_load(options, page, text->layout, &layouts, error);
    LayoutChoices choices = {.has_native_binary = text->has_native_binary,
                             .preferred = text->preferred.items,
                             .preferred_count = text->preferred.count};
    bool ok = record && declaration_of_record(declaration, record, &choices, error);
    if (ok)
        warn_of_doublewords(options->host, record);
    record_layouts_free(&layouts);
    return ok;
}

static DeclaredForm form_of(const char *layout)
{
    static const char *const words[] = {[DECLARED_NOTHING] = "auto", [DECLARED_TEXT] = "text", [DECLARED_RAW] = "raw"};
    for (DeclaredForm form = 0; form < COUNT_OF(words); form++)
        if (strcmp(layout, words[form]) == 0)
            return form;
    return DECLARED_RECORD;
}

bool declaration_load(const RunOptions *options, const LineTables *tables, const Codepage *page, const char *text,
                      Declaration *declaration, Error *error)
{
    *declaration = (Declaration){0};
    DeclarationText parts = {.layout = alloc_string(text)};
    bool ok = take_attributes(&parts, error);
    DeclaredForm form = form_of(parts.layout);
    if (ok && form == DECLARED_RECORD)
        ok = load_record(options, tables, page, &parts, declaration, error);
    else if (ok && (parts.preferred.count || parts.has_native_binary))
        ok = FAIL(error, "use= and binary= go with a DSECT or a copybook");
    else if (ok && form == DECLARED_NOTHING && parts.length)
        ok = FAIL(error, "length= does not go with auto");
    else if (ok)
        declaration_of_form(declaration, form);
    declaration->length = parts.length;
    declaration->is_kept = parts.is_kept;
    VEC_FREE(&parts.preferred);
    free(parts.layout);
    return ok;
}
