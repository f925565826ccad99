#include "loader/linker/linker.h"

Lookup linker_find_member(Linker *linker, const char *ddname, const char *name, const Member **member)
{
    const LibraryHooks *hooks = library_hooks(linker->library);
    size_t count = 0;
    for (const char *path; hooks->dd_path && (path = hooks->dd_path(hooks->context, ddname, count)); count++) {
        Lookup lookup = library_find_in(linker->library, path, name, member, linker->error);
        if (lookup != LOOKUP_MISSING)
            return lookup;
    }
    return count ? LOOKUP_MISSING : library_find(linker->library, name, PURPOSE_CALL, member, linker->error);
}

/* `INCLUDE DD` takes each of the DD's data sets whole; if there is no such DD, a member of that name will do. */
static bool include_sequential(Linker *linker, const Reader *reader, const char *ddname)
{
    const LibraryHooks *hooks = library_hooks(linker->library);
    const Member *member;
    size_t count = 0;
    for (const char *path; hooks->dd_path && (path = hooks->dd_path(hooks->context, ddname, count)); count++) {
        Lookup lookup = library_find_in(linker->library, path, NULL, &member, linker->error);
        if (lookup == LOOKUP_MISSING)
            return READER_FAIL(reader, "INCLUDE %s names no member, but %s is a library", ddname, path);
        if (lookup == LOOKUP_FAILED || !linker_add_member(linker, member))
            return false;
    }
    if (count)
        return true;
    Lookup lookup = library_find(linker->library, ddname, PURPOSE_CALL, &member, linker->error);
    if (lookup == LOOKUP_MISSING)
        return READER_FAIL(reader, "INCLUDE %s: there is no such DD; give --dd %s=PATH", ddname, ddname);
    return lookup == LOOKUP_FOUND && linker_add_member(linker, member);
}

static bool include(Linker *linker, const Reader *reader, const Operand *operand)
{
    if (!operand->inner[0])
        return include_sequential(linker, reader, operand->outer);
    const Member *member;
    Lookup lookup = linker_find_member(linker, operand->outer, operand->inner, &member);
    if (lookup == LOOKUP_MISSING)
        return READER_FAIL(reader,
                           "INCLUDE %s(%s): there is no such member; give its library as --dd %s=PATH or with --lib",
                           operand->outer, operand->inner, operand->outer);
    return lookup == LOOKUP_FOUND && linker_add_member(linker, member);
}

static bool set_mode(Linker *linker, const Reader *reader, const Operand *operand)
{
    static const struct {
        const char *word;
        uint8_t amode, rmode;
    } modes[] = {{"24", 24, 24}, {"31", 31, 31}, {"64", 64, 31}, {"ANY", AMODE_ANY, 31}};
    bool is_amode = strcmp(operand->outer, "AMODE") == 0;
    for (size_t i = 0; i < COUNT_OF(modes) && (is_amode || strcmp(operand->outer, "RMODE") == 0); i++)
        if (strcmp(operand->inner, modes[i].word) == 0) {
            *(is_amode ? &linker->amode : &linker->rmode) = is_amode ? modes[i].amode : modes[i].rmode;
            return true;
        }
    return READER_FAIL(reader, "MODE takes AMODE or RMODE with 24, 31, 64 or ANY, not %s(%s)", operand->outer,
                       operand->inner);
}

static bool add_edit(Linker *linker, const Reader *reader, const Operand *operand, bool deletes)
{
    if (!deletes && !operand->inner[0])
        return READER_FAIL(reader, "CHANGE %s lacks the new name", operand->outer);
    MapEntry *entry = map_add(&linker->edits, operand->outer, NULL);
    Edit *edit = entry->pointer ? entry->pointer : alloc_zeroed(1, sizeof *edit);
    entry->pointer = edit;
    edit->deletes = deletes;
    memcpy(edit->replacement, operand->inner, NAME_SIZE);
    return true;
}

/* `LIBRARY DD(NAME)` says where to look for a name, and `LIBRARY (NAME)` or `*(NAME)` not to look at all. */
static void direct_call(Linker *linker, const Operand *operand)
{
    uint32_t index = linker_global(linker, operand->inner);
    Global *global = &linker->globals.items[index];
    global->never_call = !operand->outer[0] || strcmp(operand->outer, "*") == 0;
    memcpy(global->library, operand->outer, NAME_SIZE);
}

static void arrange(Linker *linker, Verb verb, const Operand *operand)
{
    uint32_t global = linker_global(linker, operand->outer);
    linker->globals.items[global].page_aligned |= verb == VERB_PAGE || operand->inner[0] == 'P';
    if (verb == VERB_ORDER)
        VEC_PUSH(&linker->order, global);
}

static bool obey_operand(Linker *linker, const Reader *reader, Verb verb, const Operand *operand)
{
    switch (verb) {
    case VERB_INCLUDE:
        return include(linker, reader, operand);
    case VERB_ENTRY:
        if (!linker->entry[0] && !linker->calling)
            memcpy(linker->entry, operand->outer, NAME_SIZE);
        return true;
    case VERB_NAME:
        if (linker->depth == 1 && !linker->calling)
            memcpy(linker->module->name, operand->outer, NAME_SIZE);
        return true;
    case VERB_MODE:
        return set_mode(linker, reader, operand);
    case VERB_CHANGE:
    case VERB_REPLACE:
        return add_edit(linker, reader, operand, verb == VERB_REPLACE);
    case VERB_LIBRARY:
        direct_call(linker, operand);
        return true;
    case VERB_ORDER:
    case VERB_PAGE:
        arrange(linker, verb, operand);
        return true;
    default: /* the rest only fill the directory entry and the identification records */
        return true;
    }
}

bool linker_obey(Linker *linker, const Reader *reader, const Statement *statement)
{
    Verb verb = statement->verb;
    linker->has_statements = true;
    if (verb == VERB_OVERLAY || verb == VERB_INSERT)
        return READER_FAIL(
            reader,
            "overlays are not supported; without its OVERLAY and INSERT statements the program links as one piece");
    if (verb == VERB_EXPAND || verb == VERB_IMPORT || verb == VERB_SETOPT)
        return READER_FAIL(reader, "the %s statement is not supported", verb_name(verb));
    VEC_EACH (operand, &statement->operands)
        if (!obey_operand(linker, reader, verb, operand))
            return false;
    return true;
}
