#include "decompiler/emit/c_file.h"

#include "decompiler/emit/comments.h"
#include "decompiler/emit/declarations.h"
#include "decompiler/emit/functions.h"
#include "decompiler/emit/mapping.h"
#include "decompiler/emit/module_struct.h"
#include "decompiler/emit/variable_names.h"

enum { BYTES_IN_A_LINE_OF_THE_ORIGINAL = 56 };

#define EACH_USED_PROCEDURE(procedure, recovery)                                                                       \
    VEC_EACH (procedure, &(recovery)->procedures)                                                                      \
        if ((procedure)->ir.is_used)

static void write_opening(CWriter *w)
{
    const ProcedureRecovery *recovery = w->recovery;
    write_line(w, "/*");
    write_text(w, " * ");
    write_comment_text(w, recovery->module->name);
    write_line(w, ", decompiled by deckhand. Build it with: cc FILE.c $(pkg-config --cflags --libs deckhand)");
    if (recovery->exact_because) {
        write_line(w, " *");
        write_line(w, " * The registers are kept exact, because %s.", recovery->exact_because);
    }
    write_opening_comment(w);
    write_line(w, " */");
    write_line(w, "#define DH_AMODE %u", recovery->amode);
    write_line(w, "#define DH_MODULE_SIZE 0x%X", recovery->image->size);
    write_line(w, "#include <deckhand/decompiled.h>");
}

static void mark_records(const IrExpr *e)
{
    if (e && e->record)
        ((RecordType *)e->record)->is_used = true;
    for (unsigned i = 0; e && i < e->count; i++)
        mark_records(e->operands[i]);
}

static void write_structs(CWriter *w)
{
    EACH_USED_PROCEDURE (procedure, w->recovery) {
        VEC_EACH (block, &procedure->ir.blocks) {
            EACH_STATEMENT (statement, *block)
                mark_records(statement->value);
            mark_records((*block)->value);
        }
    }
    VEC_EACH (record, &w->source->records) {
        if (!(*record)->is_used)
            continue;
        write_gap(w);
        write_line(w, "typedef struct %s {", (*record)->name);
        write_members(w, *record);
        write_line(w, "} %s;", (*record)->name);
    }
    write_gap(w);
    write_line(w, "/* The module's storage, byte for byte. A field must keep its place and its size. */");
    write_line(w, "struct storage {");
    write_members(w, &w->storage);
    write_line(w, "};");
    write_gap(w);
    write_line(w, "#define ws ((struct storage *)dh_module)");
    write_gap(w);
    write_line(
        w,
        "/* A field that is not listed begins as zeros. Blanks follow a text, and hexadecimal digits are repeated. */");
    write_line(w, "static const deckhand_initial_value initial_values[] = {");
    write_initial_values(w);
    write_line(w, "};");
}

static void write_procedures(CWriter *w)
{
    write_gap(w);
    EACH_USED_PROCEDURE (procedure, w->recovery) {
        w->procedure = &procedure->ir;
        variables_name(w, &procedure->ir);
        write_heading(w, &procedure->ir);
        write_line(w, ";");
    }
    EACH_USED_PROCEDURE (procedure, w->recovery)
        write_function(w, &procedure->ir);
    write_gap(w);
    write_line(w, "/* The library may enter these procedures, when the program comes to their offsets. */");
    write_line(w, "static const deckhand_entry entries[] = {");
    EACH_USED_PROCEDURE (procedure, w->recovery)
        if (procedure->ir.is_open || procedure->ir.is_main)
            write_line(w, "    {0x%X, %s},", procedure->ir.address - w->b->origin, procedure->ir.name);
    write_line(w, "    {0, NULL},");
    write_line(w, "};");
}

/* The C has the initial values of all else, so the payload has only the instructions. */
static void make_payload(const CWriter *w, const PayloadMaker *maker, Bytes *payload)
{
    Module module = *w->recovery->module;
    module.image = alloc_zeroed(module.size, 1);
    VEC_EACH (member, &w->storage.members)
        if (member->type == MEMBER_INSTRUCTIONS)
            memcpy(module.image + member->offset, w->recovery->module->image + member->offset, member->size);
    maker->make(maker->context, &module, payload);
    free(module.image);
}

static void write_ending(CWriter *w, const PayloadMaker *maker)
{
    write_gap(w);
    write_line(w, "extern const char *const original[];");
    write_gap(w);
    write_line(w, "int main(int count, char **arguments)");
    write_line(w, "{");
    w->map->main_line = w->line;
    write_line(w, "    return dh_main(count, arguments, initial_values, entries, original);");
    write_line(w, "}");

    Bytes payload = {0}, encoded = {0};
    make_payload(w, maker, &payload);
    w->map->payload = span_of_bytes(&payload);
    mapping_complete(w->map, w->recovery);
    program_map_encode(w->map, &encoded);
    write_gap(w);
    write_line(w,
               "/* The original instructions, for the interpreter, and their map to the C above. Do not edit this. */");
    write_line(w, "const char *const original[] = {");
    for (size_t start = 0; start < encoded.count; start += BYTES_IN_A_LINE_OF_THE_ORIGINAL) {
        write_text(w, "    \"");
        for (size_t at = start; at < MIN(encoded.count, start + BYTES_IN_A_LINE_OF_THE_ORIGINAL); at++)
            write_text(w, "%02X", encoded.items[at]);
        write_line(w, "\",");
    }
    write_line(w, "    NULL,");
    write_line(w, "};");
    VEC_FREE(&payload);
    VEC_FREE(&encoded);
}

void c_file_write(CWriter *w, const PayloadMaker *payload)
{
    ProgramMap map = {0};
    w->map = &map;
    w->line = 1;
    w->b = &w->recovery->build;
    w->source = w->recovery->source;
    module_struct_make(&w->storage, w->recovery);
    VEC_EACH (member, &w->storage.members)
        map_add(&w->members_by_name, member->name, NULL)->pointer = member;
    write_opening(w);
    write_structs(w);
    write_procedures(w);
    write_ending(w, payload);
    program_map_free(&map);
    w->map = NULL;
    record_free(&w->storage);
    map_free(&w->members_by_name);
    map_free(&w->commented);
}
