#include "jit/abi/translation.h"

void translation_encode(const Translation *translation, Bytes *bytes)
{
    WIRE_PUT_STRUCT(bytes, translation->summary);
    WIRE_PUT_VEC(bytes, translation->entries);
    WIRE_PUT_VEC(bytes, translation->nodes);
    WIRE_PUT_VEC(bytes, translation->facts);
    WIRE_PUT_VEC(bytes, translation->values);
    WIRE_PUT_VEC(bytes, translation->code);
}

/* Returns whether the translation can be checked against a machine without reading outside any array. */
static bool is_well_formed(const Translation *translation)
{
    VEC_EACH (fact, &translation->facts) {
        if (fact->kind >= FACT_KINDS || fact->length == 0 || (uint64_t)fact->address + fact->length > STORAGE_SIZE)
            return false;
        if (fact_has_values(fact) && (uint64_t)fact->values + fact->length > translation->values.count)
            return false;
    }
    /* Only the reply to a compilation that has failed has no entry, and it has no code either. */
    return translation->entries.count > 0 || translation->code.count == 0;
}

bool translation_decode(Translation *translation, WireReader *reader)
{
    *translation = (Translation){0};
    WIRE_TAKE(reader, translation->summary);
    WIRE_TAKE_VEC(reader, translation->entries);
    WIRE_TAKE_VEC(reader, translation->nodes);
    WIRE_TAKE_VEC(reader, translation->facts);
    WIRE_TAKE_VEC(reader, translation->values);
    WIRE_TAKE_VEC(reader, translation->code);
    if (reader->failed || !is_well_formed(translation)) {
        translation_free(translation);
        return false;
    }
    return true;
}

void translation_free(Translation *translation)
{
    VEC_FREE(&translation->entries);
    VEC_FREE(&translation->nodes);
    VEC_FREE(&translation->facts);
    VEC_FREE(&translation->values);
    VEC_FREE(&translation->code);
}
