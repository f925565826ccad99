#include "loader/linker/native_stubs.h"

#include "loader/linker/input.h"
#include "loader/native.h"
#include "support/fatal.h"

static bool make_stub(const Linker *linker, const char *name, ObjectReader *reader, ObjectModule *object)
{
    /* The BR 14 is never reached, but shows a reader and the flow analysis where control goes. */
    enum { SECTION_ID = 1, CODE_OF_BR_14 = 0x07FE };
    uint8_t code[2 * NATIVE_INSTRUCTION_BYTES];
    put_be(code, sizeof code, NATIVE_INSTRUCTION << 16 | CODE_OF_BR_14);

    /* A stub that is a module by itself lies below 16 MB, so that it can run in the mode of any caller. */
    bool is_alone = linker->objects.count == 0;
    *object = (ObjectModule){
        .writer = is_alone ? CONVENTION_IBM : linker->objects.items[0]->writer,
        .attributes = {.known = true,
                       .amode = AMODE_ANY,
                       .rmode_any = !is_alone,
                       .reusable = true,
                       .reenterable = true,
                       .refreshable = true},
    };
    ExternalSymbol section = {
        .kind = EXTERNAL_SECTION, .id = SECTION_ID, .size = sizeof code, .alignment = OBJECT_DOUBLEWORD};
    strncpy(section.name, name, NAME_LENGTH);
    object_add_text(object, reader, SECTION_ID, 0, (ByteSpan){code, sizeof code});
    return object_add_external(object, reader, section) && object_finish(object, reader);
}

Lookup linker_add_native_stub(Linker *linker, const char *name, SearchPurpose purpose)
{
    NativeRoutine *routine;
    Lookup lookup = library_find_native(linker->library, name, purpose, &routine, linker->error);
    if (lookup != LOOKUP_FOUND)
        return lookup;
    ObjectReader reader = {
        .path = routine->library ? routine->library : routine->name, .unit = "byte", .error = linker->error};
    ObjectModule object;
    bool is_made = make_stub(linker, name, &reader, &object);
    VEC_FREE(&reader.index_of_id);
    CHECK(is_made);

    ModulePart part = {.path = alloc_string(reader.path), .format = FILE_ELF};
    memcpy(part.member, routine->name, NAME_SIZE);
    routine->is_used = true;
    linker->native_stubs++;
    return linker_add_object(linker, part, &object) ? LOOKUP_FOUND : LOOKUP_FAILED;
}
