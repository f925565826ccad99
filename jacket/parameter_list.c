#include "jacket/parameter_list.h"

#include <inttypes.h>

/* No storage is ever here. It stands for a pointer at what has not been passed, which the routine may yet replace. */
enum { UNREACHABLE_ADDRESS = THE_LINE - PAGE_BYTES };

static unsigned address_size(const CobolCall *call)
{
    return host_call_list_width(call->routine->module->program->amode);
}

static uint32_t cell_address(const CobolCall *call, unsigned position)
{
    return call->list + PARAMETER_LIST_ROOM / 2 + position * DOUBLEWORD;
}

static unsigned cell_size(const CobolCall *call, const CobolArgument *argument)
{
    return argument->passed_as == PASSED_AS_POINTER ? address_size(call) : binary_field_guest_size(argument->field);
}

static bool has_cell(const CobolArgument *argument)
{
    return argument->passed_as == PASSED_AS_POINTER || argument->passed_as == PASSED_AS_NUMBER;
}

/* Settles the argument's `value`, which is that of its cell if it has one. */
static bool find_value(const Mirrors *mirrors, const CobolCall *call, CobolArgument *argument, Error *error)
{
    if (argument->passed_as == PASSED_AS_NUMBER) {
        argument->value = binary_field_get(argument->field) & low_bits(8 * cell_size(call, argument));
    } else if (argument->passed_as == PASSED_AS_STORAGE) {
        /* An item of no bytes has no mirror, but is not omitted either. */
        argument->value = argument->item.size ? mirrors_guest_address(mirrors, argument->item.data)
                                              : cell_address(call, argument->item.position);
    } else if (argument->target) {
        argument->value = mirrors_guest_address(mirrors, argument->target);
        if (!argument->value && argument->is_value)
            return FAIL(error, "points at storage that has not been passed; declare that with --argument");
        if (!argument->value)
            argument->value = UNREACHABLE_ADDRESS;
    }
    return true;
}

static bool reach(const Mirrors *mirrors, uint32_t address, size_t size, uint8_t **bytes, Error *error)
{
    return embedding_reach(mirrors->machine, address, size, PAGE_WRITABLE, bytes) == DECKHAND_OK ||
           FAIL(error, "%s", deckhand_message(mirrors->machine));
}

bool parameter_list_make(const Mirrors *mirrors, CobolCall *call, Error *error)
{
    uint8_t *list, *cell;
    if (!reach(mirrors, call->list, (size_t)call->count * DOUBLEWORD, &list, error))
        return false;
    for (unsigned i = 0; i < call->count; i++) {
        CobolArgument *argument = &call->arguments[i];
        if (!find_value(mirrors, call, argument, error))
            return FAIL_AGAIN(error, "argument %u %s", i + 1, error->message);
        uint64_t entry = argument->value;
        if (has_cell(argument)) {
            entry = cell_address(call, i);
            if (!reach(mirrors, (uint32_t)entry, DOUBLEWORD, &cell, error))
                return false;
            put_be(cell, cell_size(call, argument), argument->value);
        }
        unsigned size = argument->passed_as == PASSED_AS_DOUBLEWORD ? DOUBLEWORD : address_size(call);
        /* The mark of the last address would change a value. */
        if (i + 1 == call->count && size == WORD && !argument->is_value)
            entry |= LAST_IN_LIST;
        put_be(list, size, entry);
        list += size;
    }
    return true;
}

static bool return_number(const CobolArgument *argument, uint64_t value, unsigned size, Error *error)
{
    unsigned unused = 64 - 8 * size;
    if (argument->field->attributes->flags & LIBCOB_HAS_SIGN)
        value = (uint64_t)((int64_t)(value << unused) >> unused);
    return binary_field_put(argument->field, value) ||
           FAIL(error,
                "comes back as %" PRId64 ", which its item cannot hold; compile the COBOL program with "
                "-fbinary-size=2-4-8 or -std=ibm",
                (int64_t)value);
}

static bool return_pointer(const Mirrors *mirrors, const CobolArgument *argument, uint64_t value, Error *error)
{
    uint32_t address = (uint32_t)value & ~AMODE_31_BIT;
    if (address >= UNREACHABLE_ADDRESS && address < THE_LINE)
        return FAIL(error,
                    "comes back as a pointer into storage that has not been passed; declare that with --argument");
    uint8_t *target = address ? mirrors_host_address(mirrors, address) : NULL;
    memcpy(argument->field->data, &target, sizeof target);
    return true;
}

bool parameter_list_return(const Mirrors *mirrors, const CobolCall *call, Error *error)
{
    for (unsigned i = 0; i < call->count; i++) {
        const CobolArgument *argument = &call->arguments[i];
        if (!has_cell(argument) || argument->field->attributes->flags & LIBCOB_IS_CONSTANT)
            continue;
        unsigned size = cell_size(call, argument);
        uint64_t value = get_be(storage_bytes(mirrors->machine->run.space->m) + cell_address(call, i), size);
        if (value == argument->value)
            continue;
        if (argument->passed_as == PASSED_AS_POINTER ? !return_pointer(mirrors, argument, value, error)
                                                     : !return_number(argument, value, size, error))
            return FAIL_AGAIN(error, "argument %u %s", i + 1, error->message);
    }
    return true;
}
