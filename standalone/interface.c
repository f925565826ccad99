#include "standalone/interface.h"

#include <strings.h>

#include "api/declarations.h"
#include "standalone/codec.h"

static const CallableName *find_name(const CobolInterface *interface, const char *name)
{
    VEC_EACH (callable, &interface->names)
        if (strcasecmp(callable->name, name) == 0)
            return callable;
    return NULL;
}

static void add_name(CobolInterface *interface, const char *name, uint32_t offset)
{
    const CallableName *known = find_name(interface, name);
    if (*name && (!known || strcmp(known->name, name) != 0)) {
        CallableName added = {.name = name, .offset = known ? known->offset : offset};
        VEC_PUSH(&interface->names, added);
    }
}

/* A call by a module's name goes to its entry point, which END or ENTRY may have put within the section of that name.
 */
static uint32_t offset_to_call(const Module *module, const ModuleSymbol *symbol, const char *stem)
{
    bool names_module = strcmp(symbol->name, module->name) == 0 || strcasecmp(symbol->name, stem) == 0;
    bool has_entry = module_section_at(module, module->entry) == &module->sections.items[symbol->section];
    return names_module && symbol->is_section && has_entry ? module->entry : symbol->offset;
}

/* What automatic call has brought in stays hidden, since COBOL may call it in a module of its own. */
static void gather_names(CobolInterface *interface, const Module *module, const char *stem)
{
    VEC_EACH (symbol, &module->symbols) {
        const Section *section = &module->sections.items[symbol->section];
        bool is_called_in = section->part < module->parts.count && module->parts.items[section->part].called;
        if (section->kind != SECTION_COMMON && section->segment <= ROOT_SEGMENT && !is_called_in &&
            symbol->offset < module->size)
            add_name(interface, symbol->name, offset_to_call(module, symbol, stem));
    }
    VEC_EACH (alias, &module->aliases)
        add_name(interface, alias->name, alias->entry);
    add_name(interface, stem, module->entry);
}

/* Splits [ENTRY=]LAYOUT. Returns the layout, and leaves the entry's name empty if there is none. */
static const char *split_declaration(const char *text, char entry[NAME_SIZE])
{
    const char *equals = strchr(text, '=');
    if (equals && name_parse(entry, text, (size_t)(equals - text)))
        return equals + 1;
    *entry = '\0';
    return text;
}

/* Adds the declarations for the routine that `owner` names, or with a null one those that name no routine. */
static bool declare(CobolInterface *interface, const Run *run, const CallableName *owner, const Strings *declarations,
                    Error *error)
{
    VEC_EACH (text, declarations) {
        char entry[NAME_SIZE];
        const char *layout = split_declaration(*text, entry);
        const CallableName *named = *entry ? find_name(interface, entry) : NULL;
        if (*entry && !named)
            return FAIL(error, "--argument %s: the module has no entry point %s", *text, entry);
        if (named && owner ? named->offset != owner->offset : named != owner)
            continue;
        VEC_PUSH(&interface->arguments, (DeclaredArgument){.text = layout});
        if (!declaration_load(run->options, &run->line_tables, &run->space->step->codepage, layout,
                              &VEC_LAST(&interface->arguments).declaration, error))
            return FAIL_AGAIN(error, "--argument %s: %s", *text, error->message);
    }
    return true;
}

bool interface_make(CobolInterface *interface, const Run *run, const char *stem, const Strings *declarations,
                    Error *error)
{
    *interface = (CobolInterface){0};
    if (!name_parse(interface->member, stem, strlen(stem)))
        memcpy(interface->member, run->module->name, NAME_SIZE);
    gather_names(interface, run->module, stem);
    if (!declare(interface, run, NULL, declarations, error))
        return false;
    size_t common = interface->arguments.count;
    VEC_EACH (callable, &interface->names) {
        size_t first = interface->arguments.count;
        if (!declare(interface, run, callable, declarations, error))
            return false;
        size_t own = interface->arguments.count - first;
        callable->first_argument = own ? first : 0;
        callable->argument_count = own ? own : common;
    }
    return true;
}

static void codec_declaration(Codec *codec, Declaration *declaration)
{
    CODEC_FIELD(codec, declaration->form);
    CODEC_FIELD(codec, declaration->shortest);
    CODEC_FIELD(codec, declaration->longest);
    CODEC_FIELD(codec, declaration->step);
    CODEC_FIELD(codec, declaration->varies);
    CODEC_FIELD(codec, declaration->length);
    CODEC_FIELD(codec, declaration->is_kept);
    CODEC_COUNT(codec, &declaration->pieces);
    VEC_EACH (piece, &declaration->pieces) {
        CODEC_FIELD(codec, piece->offset);
        CODEC_FIELD(codec, piece->length);
        CODEC_FIELD(codec, piece->kind);
    }
}

static void codec_interface(Codec *codec, CobolInterface *interface)
{
    codec_name(codec, interface->member);
    CODEC_COUNT(codec, &interface->names);
    VEC_EACH (callable, &interface->names) {
        codec_text(codec, &callable->name);
        CODEC_FIELD(codec, callable->offset);
        CODEC_FIELD(codec, callable->first_argument);
        CODEC_FIELD(codec, callable->argument_count);
    }
    CODEC_COUNT(codec, &interface->arguments);
    VEC_EACH (argument, &interface->arguments) {
        codec_text(codec, &argument->text);
        codec_declaration(codec, &argument->declaration);
    }
}

void interface_encode(CobolInterface *interface, Bytes *bytes)
{
    codec_interface(&(Codec){.output = bytes}, interface);
}

bool interface_decode(CobolInterface *interface, ByteSpan bytes)
{
    *interface = (CobolInterface){0};
    Codec codec = {.input = bytes};
    codec_interface(&codec, interface);
    return !codec.failed;
}

void interface_free(CobolInterface *interface)
{
    VEC_EACH (argument, &interface->arguments)
        declaration_free(&argument->declaration);
    VEC_FREE(&interface->arguments);
    VEC_FREE(&interface->names);
}
