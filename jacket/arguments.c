#include "jacket/arguments.h"

#include "frontend/table.h"
#include "support/bits.h"

static bool has_flag(const LibcobField *field, LibcobFlag flag)
{
    return field->attributes->flags & flag;
}

static bool is_binary(const LibcobField *field)
{
    return field->attributes->type == LIBCOB_BINARY || field->attributes->type == LIBCOB_INDEX;
}

static bool is_float(const LibcobField *field)
{
    return field->attributes->type == LIBCOB_FLOAT || field->attributes->type == LIBCOB_DOUBLE;
}

static uint64_t extended(const LibcobField *field, uint64_t value)
{
    unsigned unused = 64 - 8 * (unsigned)field->size;
    return has_flag(field, LIBCOB_HAS_SIGN) ? (uint64_t)((int64_t)(value << unused) >> unused)
                                            : value << unused >> unused;
}

uint64_t binary_field_get(const LibcobField *field)
{
    uint64_t value = 0;
    if (has_flag(field, LIBCOB_BIG_ENDIAN))
        value = get_be(field->data, (unsigned)field->size);
    else
        memcpy(&value, field->data, field->size);
    return extended(field, value);
}

bool binary_field_put(const LibcobField *field, uint64_t value)
{
    if (extended(field, value) != value)
        return false;
    if (has_flag(field, LIBCOB_BIG_ENDIAN))
        put_be(field->data, (unsigned)field->size, value);
    else
        memcpy(field->data, &value, field->size);
    return true;
}

/* GnuCOBOL gives PIC S99 COMP one byte, unless told otherwise. BINARY-CHAR, which is meant so, counts as 3 digits. */
unsigned binary_field_guest_size(const LibcobField *field)
{
    unsigned digits = field->attributes->digits;
    if (field->size == 1)
        return digits <= 2 ? SIZE_HALFWORD : 1;
    if (field->size == SIZE_HALFWORD || field->size == WORD)
        return (unsigned)field->size;
    return digits <= 9 ? WORD : DOUBLEWORD;
}

static uint8_t *as_pointer(uint64_t word)
{
    return (uint8_t *)word; /* NOLINT(performance-no-int-to-ptr): the stub has saved the register as a number. */
}

/* A pointer's declaration describes what it points at, if it gives a length. */
static void describe_pointer(CobolArgument *argument, PassedAs passed_as, uint8_t *target,
                             const Declaration *declaration)
{
    argument->passed_as = passed_as;
    argument->target = target;
    if (target && declaration && declaration_length(declaration)) {
        argument->item.data = target;
        argument->item.size = declaration_length(declaration);
        argument->item.declaration = declaration;
    }
}

/* libcob has no description of OMITTED or NULL, which are 0, nor of some things that cannot be told apart. */
static bool check_undescribed(uint64_t word, Error *error)
{
    return !word || FAIL(error, "is ADDRESS OF, an expression or a file, which GnuCOBOL does not describe; an address "
                                "or a number can be passed in a data item");
}

static bool describe_float_value(const CobolCall *call, CobolArgument *argument, Error *error)
{
    uint8_t bytes[DOUBLEWORD];
    uint32_t size = (uint32_t)argument->field->size;
    CobolPiece piece = {.length = size, .kind = PIECE_FLOAT};
    if (conversion_apply(&call->conversions->to_guest, (CobolPieces){.items = &piece, .count = 1},
                         (CobolTransfer){.from = argument->field->data, .to = bytes, .size = size}))
        return FAIL(error, "is a number that hexadecimal floating point cannot hold");
    argument->passed_as = size == DOUBLEWORD ? PASSED_AS_DOUBLEWORD : PASSED_AS_WORD;
    argument->value = get_be(bytes, size);
    return true;
}

static bool describe_value(const CobolCall *call, CobolArgument *argument, uint64_t word,
                           const Declaration *declaration, Error *error)
{
    const LibcobField *field = argument->field;
    argument->passed_as = PASSED_AS_WORD;
    if (has_flag(field, LIBCOB_IS_POINTER)) {
        describe_pointer(argument, PASSED_AS_ADDRESS, as_pointer(word), declaration);
    } else if (is_float(field)) {
        return describe_float_value(call, argument, error);
    } else if (is_binary(field)) {
        argument->value = binary_field_get(field);
        if (binary_field_guest_size(field) == DOUBLEWORD)
            argument->passed_as = PASSED_AS_DOUBLEWORD;
    } else if (libcob_is_numeric(field) && field->attributes->type <= LIBCOB_PACKED && field->attributes->digits <= 9) {
        argument->value = (uint64_t)(int32_t)word;
    } else if (has_flag(field, LIBCOB_IS_CONSTANT) && !libcob_is_numeric(field) && (uint32_t)word == field->data[0]) {
        argument->value = call->conversions->to_guest.text[field->data[0]];
    } else {
        return FAIL(error, "is passed BY VALUE, which is supported for binary items, floating point, pointers, "
                           "numbers of up to 9 digits and literals of one character");
    }
    return true;
}

static CobolPiece piece_of_zoned(const LibcobField *field)
{
    if (has_flag(field, LIBCOB_SIGN_SEPARATE))
        return (CobolPiece){0};
    return (CobolPiece){.offset = has_flag(field, LIBCOB_SIGN_LEADING) ? 0 : (uint32_t)field->size - 1,
                        .length = 1,
                        .kind = has_flag(field, LIBCOB_HAS_SIGN) ? PIECE_SIGN : PIECE_LAST_DIGIT};
}

static bool describe_elementary(CobolArgument *argument, Error *error)
{
    const LibcobField *field = argument->field;
    CobolPiece *piece = &argument->item.piece, whole = {.length = (uint32_t)field->size, .kind = PIECE_RAW};
    switch (field->attributes->type) {
    case LIBCOB_ALPHANUMERIC:
    case LIBCOB_ALPHANUMERIC_ALL:
    case LIBCOB_ALPHANUMERIC_EDITED:
    case LIBCOB_NUMERIC_EDITED:
        return true;
    case LIBCOB_DISPLAY:
        *piece = piece_of_zoned(field);
        return true;
    case LIBCOB_BINARY:
    case LIBCOB_INDEX:
        if (!has_flag(field, LIBCOB_BIG_ENDIAN))
            whole.kind = PIECE_REVERSED;
        if (binary_field_guest_size(field) != field->size) {
            argument->passed_as = PASSED_AS_NUMBER;
            argument->item.data = NULL;
        }
        break;
    case LIBCOB_FLOAT:
    case LIBCOB_DOUBLE:
        whole.kind = PIECE_FLOAT;
        break;
    case LIBCOB_PACKED:
    case LIBCOB_NATIONAL:
    case LIBCOB_NATIONAL_EDITED:
        break;
    case LIBCOB_GROUP:
        return FAIL(error,
                    "is a group of %zu bytes, whose fields GnuCOBOL does not describe; declare it with deckhand "
                    "compile --shared --argument, as text, raw, a DSECT or a copybook",
                    field->size);
    default:
        return FAIL(error,
                    "has a USAGE that the mainframe lacks (libcob's type X'%02X'); --argument raw passes it as "
                    "it is",
                    field->attributes->type);
    }
    *piece = whole;
    return true;
}

static bool describe_declared(CobolArgument *argument, const DeclaredArgument *declared, Error *error)
{
    const Declaration *declaration = &declared->declaration;
    CobolItem *item = &argument->item;
    item->declaration = declaration;
    if (!declaration->length && declaration->form == DECLARED_RECORD && !declaration_fits(declaration, item->size))
        return FAIL(error,
                    "has %zu bytes, but its layout %s has %s%u; if it is the same record, compile the COBOL program "
                    "with -fbinary-size=2-4-8 or -std=ibm; otherwise see length= in cobol.md",
                    item->size, declared->text, declaration->varies ? "up to " : "", declaration->longest);
    if (declaration->length && item->is_constant && declaration->length > item->size)
        return FAIL(error, "is a constant of %zu bytes, but is declared as %s", item->size, declared->text);
    /* The routine may lengthen a table, and the storage for that is there. */
    if (declaration->length || (declaration->varies && !item->is_constant))
        item->size = declaration_length(declaration);
    return true;
}

static bool describe_reference(CobolArgument *argument, const DeclaredArgument *declared, Error *error)
{
    const LibcobField *field = argument->field;
    const Declaration *declaration = declared ? &declared->declaration : NULL;
    if (has_flag(field, LIBCOB_IS_POINTER)) {
        uint8_t *target;
        memcpy(&target, field->data, sizeof target);
        describe_pointer(argument, PASSED_AS_POINTER, target, declaration);
        return true;
    }
    argument->passed_as = PASSED_AS_STORAGE;
    argument->item.data = field->data;
    argument->item.size = field->size;
    argument->item.is_constant = has_flag(field, LIBCOB_IS_CONSTANT);
    /* libcob knows a number better than a layout does, which may have been meant for another caller's group. */
    bool counts = declaration && declaration->form != DECLARED_NOTHING &&
                  (!libcob_is_numeric(field) || declaration->form == DECLARED_RAW || declaration->length ||
                   declaration->longest > field->size);
    return counts ? describe_declared(argument, declared, error) : describe_elementary(argument, error);
}

bool arguments_describe(CobolCall *call, const StubFrame *frame, Error *error)
{
    const CallableName *callable = call->routine->callable;
    const DeclaredArgument *declarations = call->routine->module->interface.arguments.items;
    size_t words = 0, in_registers = COUNT_OF(frame->in_registers);
    for (unsigned i = 0; i < call->count; i++) {
        const LibcobField *field = call->caller->arguments[i];
        const DeclaredArgument *declared =
            i < callable->argument_count ? &declarations[callable->first_argument + i] : NULL;
        const Declaration *declaration = declared ? &declared->declaration : NULL;
        CobolArgument *argument = &call->arguments[i];
        *argument = (CobolArgument){
            .passed_as = PASSED_AS_WORD,
            .field = field,
            .item = {.routine = call->routine, .position = i, .is_kept = declaration && declaration->is_kept}};

        /* libcob does not say how an argument is passed. It is BY VALUE unless the caller has passed its address. */
        uint64_t word = words < in_registers ? frame->in_registers[words] : frame->on_stack[words - in_registers];
        argument->is_value = field && field->data && !libcob_is_by_reference(field, word);
        bool ok = true;
        if (!field)
            ok = check_undescribed(word, error);
        else if (argument->is_value)
            ok = describe_value(call, argument, word, declaration, error);
        else if (field->data)
            ok = describe_reference(argument, declared, error);
        if (!ok)
            return FAIL_AGAIN(error, "argument %u %s", i + 1, error->message);
        /* Floating point has registers of its own. */
        if (!argument->is_value || !is_float(field))
            words++;
    }
    return true;
}
