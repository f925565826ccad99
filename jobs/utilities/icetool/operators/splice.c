/* SPLICE lays fields of the later records of a group, the overlays, over its first record, the base. */
#include "jobs/utilities/icetool/operators/operators.h"
#include "support/ebcdic.h"
#include "support/word_list.h"

typedef enum SpliceMethod {
    WITH_LAST, /* The last overlay gives all the fields. */
    WITH_EACH, /* The first overlay gives the first field, the second the second, and so on. */
    WITH_ANY,  /* Each field comes from the last overlay in which it is not blank. */
    WITH_ALL,  /* Each overlay makes a result of its own. */
} SpliceMethod;

typedef struct Splice {
    SortField *fields;
    size_t field_count;
    SpliceMethod method;
    bool keeps_single, keeps_base;
    bool takes_greatest_length, takes_overlay_length;

    /* Both have room for any record. The result has blanks behind the base's bytes. */
    uint8_t *result, *overlay;
    uint32_t reach, base_length, length;
} Splice;

static void read_splice(ToolOperation *operation)
{
    ToolStatement *statement = &operation->statement;
    Splice *splice = operation->state;
    request_read_from(operation);
    request_read_to(operation, false);
    request_read_using(operation);
    request_read_fields(operation, USE_AS_KEY, USUAL_MOST_FIELDS);
    splice->fields = sort_allocate(operation->reader, statement->count, sizeof *splice->fields);
    for (const SortOperand *with; (with = tool_take_next(statement, "WITH"));) {
        SortCursor cursor = sort_cursor(operation->reader, tool_value_of(statement, with));
        SortField field = splice->fields[splice->field_count++] = sort_require_field(&cursor, DATA_CH);
        sort_require_end(&cursor);
        splice->reach = MAX(splice->reach, sort_field_reach(&field));
    }
    tool_require(statement, splice->field_count > 0, "WITH");
    const char *method = tool_take_flag(statement, "WITHEACH WITHANY WITHALL");
    if (method)
        splice->method = word_is_exactly(method, "WITHEACH")  ? WITH_EACH
                         : word_is_exactly(method, "WITHANY") ? WITH_ANY
                                                              : WITH_ALL;
    splice->keeps_single = tool_take_flag(statement, "KEEPNODUPS");
    splice->keeps_base = tool_take_flag(statement, "KEEPBASE");
    const char *length = tool_take_flag(statement, "VLENMAX VLENOVLY");
    splice->takes_greatest_length = length && word_is_exactly(length, "VLENMAX");
    splice->takes_overlay_length = length && word_is_exactly(length, "VLENOVLY");
}

static void begin_splice(ToolOperation *operation)
{
    Splice *splice = operation->state;
    SortReader *reader = operation->reader;
    RecordShape shape = operation->last->shape;
    record_require_reach(reader, operation->statement.place, "WITH", splice->reach, shape);
    for (size_t i = 0; i < splice->field_count; i++)
        if (shape.is_variable && splice->fields[i].offset < DESCRIPTOR_BYTES)
            sort_fail(reader, operation->statement.place, "positions 1 to 4 of a variable record are its descriptor");
    splice->result = sort_allocate(reader, shape.length, 1);
    splice->overlay = sort_allocate(reader, splice->reach, 1);
}

static bool keep_result(ToolOperation *operation)
{
    const Splice *splice = operation->state;
    if (operation->last->shape.is_variable)
        return operation_keep(operation, record_with_descriptor(splice->result, splice->length));
    return operation_keep(operation, (Record){.bytes = splice->result, .length = splice->length});
}

static bool is_blank(const uint8_t *bytes, uint32_t length)
{
    return bytes[0] == EBCDIC_BLANK && memcmp(bytes, bytes + 1, length - 1) == 0;
}

/* The overlays of a group are counted from 0. */
static void lay_over(Splice *splice, Record overlay, uint64_t index)
{
    if (splice->method == WITH_EACH && index >= splice->field_count)
        return;
    const uint8_t *bytes = record_padded(overlay, splice->reach, EBCDIC_BLANK, splice->overlay);
    for (size_t i = 0; i < splice->field_count; i++) {
        const SortField *field = &splice->fields[i];
        if ((splice->method != WITH_EACH || i == index) &&
            (splice->method != WITH_ANY || !is_blank(bytes + field->offset, field->length)))
            memcpy(splice->result + field->offset, bytes + field->offset, field->length);
    }
    bool accumulates = splice->method == WITH_EACH || splice->method == WITH_ANY;
    if (splice->takes_greatest_length)
        splice->length = MAX(accumulates ? splice->length : splice->base_length, overlay.length);
    else if (splice->takes_overlay_length)
        splice->length = overlay.length;
}

static bool take_for_splice(ToolOperation *operation, Record record)
{
    Splice *splice = operation->state;
    if (operation->group_size == 1) {
        memset(put_string(splice->result, record), EBCDIC_BLANK, operation->last->shape.length - record.length);
        splice->length = splice->base_length = record.length;
        return true;
    }
    if (operation->group_size == 2 && splice->keeps_base && !keep_result(operation))
        return false;
    lay_over(splice, record, operation->group_size - 2);
    return splice->method != WITH_ALL || keep_result(operation);
}

static bool end_spliced_group(ToolOperation *operation)
{
    const Splice *splice = operation->state;
    bool has_result = operation->group_size == 1 ? splice->keeps_single : splice->method != WITH_ALL;
    return !has_result || keep_result(operation);
}

static void tell_splice(ToolOperation *operation)
{
    operation_tell_results(operation, operation->kept.count);
}

const ToolOperator splice_operator = {.name = "SPLICE",
                                      .state_size = sizeof(Splice),
                                      .groups = true,
                                      .read = read_splice,
                                      .begin = begin_splice,
                                      .take = take_for_splice,
                                      .end_group = end_spliced_group,
                                      .tell = tell_splice};
