#include "api/assembly_warnings.h"

#include "analysis/discovery.h"
#include "analysis/warnings/code_warnings.h"
#include "debugger/inspect/module_image.h"
#include "loader/linker/link.h"

/* The module never runs, so any origin will do that lies above low core and below the line. */
enum { ANALYSIS_ORIGIN = 0x20000 };

/* Returns null if the deck makes no program, as when it has nothing but DSECTs. */
static Module *link_alone(const Assembly *assembly, const char *path)
{
    Library *library = library_new(&(LibraryHooks){.confined = true});
    const LinkInput input = {.path = path, .bytes = assembly->deck.items, .size = assembly->deck.count};
    Error error = {0};
    Module *module = link_program(library, &input, 1, &(LinkOptions){.no_call = true}, &error);
    error_clear(&error);
    library_free(library);
    return module;
}

static uint32_t column_of(const char *text, const char *at)
{
    enum { UTF8_TAG_BITS = 0xC0, UTF8_CONTINUATION = 0x80 };
    uint32_t column = 1;
    for (; text < at; text++)
        if (((uint8_t)*text & UTF8_TAG_BITS) != UTF8_CONTINUATION)
            column++;
    return column;
}

/* Returns the location of a statement's operation and operands. Its strings are those of the line table. */
static DiagnosticLocation location_of(const SourceLine *line)
{
    const char *name_end = line->text + strcspn(line->text, " ");
    const char *operation = name_end + strspn(name_end, " ");
    const char *operation_end = operation + strcspn(operation, " ");
    const char *operands = operation_end + strspn(operation_end, " ");
    uint32_t column = column_of(line->text, operation);
    return (DiagnosticLocation){.path = line->path,
                                .line = line->number,
                                .column = column,
                                .end_column = MAX(column_of(line->text, operands + strcspn(operands, " ")), column + 1),
                                .text = line->text};
}

static void add_diagnostics(Assembly *assembly, const ModuleImage *image)
{
    FlowGraph flow;
    discover_flow(&flow, image);
    CodeWarnings warnings = code_warnings_find(&flow, image->origin, image->origin + image->size);
    VEC_EACH (warning, &warnings) {
        const SourceLine *line = image_line_at(image, warning->address);
        if (!line)
            continue;
        const Diagnostic diagnostic = {
            .severity = SEVERITY_WARNING,
            .message = arena_copy(&assembly->diagnostic_storage, warning->message, strlen(warning->message)),
            .location = location_of(line),
            .statement = DIAGNOSTIC_NO_STATEMENT,
            .sequence = (uint32_t)assembly->diagnostics.count};
        VEC_PUSH(&assembly->diagnostics, diagnostic);
    }
    VEC_FREE(&warnings);
    flow_release(&flow);
}

static void analyse(Assembly *assembly, const Module *module, const Codepage *codepage)
{
    /* The table stays the assembly's, so it is lent to a bare map, and not added with line_tables_add(). */
    LineTables sources = {0};
    map_add(&sources.by_path, module->parts.items[0].path, NULL)->pointer = &assembly->table;
    const ModuleImageRequest request = {.module = module,
                                        .sources = &sources,
                                        .codepage = codepage,
                                        .origin = ANALYSIS_ORIGIN,
                                        .entry = ANALYSIS_ORIGIN + module->entry,
                                        .is_entered = true};
    uint8_t *bytes = alloc_zeroed(module->size, 1);
    ModuleImage image = module_image_make(&request, bytes);
    add_diagnostics(assembly, &image);
    image_release(&image);
    free(bytes);
    map_free(&sources.by_path);
}

void assembly_add_warnings(Assembly *assembly, const char *path)
{
    if (assembly->table.lines.count == 0)
        return;
    /* The code page only serves to tell text from instructions, and all pages agree on letters and digits. */
    Codepage codepage;
    Error error = {0};
    Module *module = codepage_open(&codepage, "037", &error) ? link_alone(assembly, path) : NULL;
    error_clear(&error);
    if (!module)
        return;
    analyse(assembly, module, &codepage);
    module_free(module);
}
