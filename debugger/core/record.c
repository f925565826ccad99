#include "debugger/core/record.h"

#include "layout/dsect.h"

static const LineTable *table_of(const Debuggee *debuggee, const SourceLabel *label)
{
    VEC_EACH (entry, &debuggee->sources->by_path.entries)
        if (line_table_has_label(entry->pointer, label))
            return entry->pointer;
    return NULL;
}

static DebugRecordField field_of(const LayoutItem *item, const SourceLabel *label, uint32_t record_address)
{
    FieldType type = {.letter = label->type, .subtype = label->subtype, .length = item->length, .scale = label->scale};
    if (label->is_uneven)
        type = (FieldType){.letter = 'X', .length = item->length};
    return (DebugRecordField){.name = label->name,
                              .offset = item->offset,
                              .value = debug_value_storage(record_address + item->offset, type),
                              .count = MAX(item->occurs, 1U)};
}

DebugRecordFields debug_record_fields(const Debuggee *debuggee, const DebugValue *record)
{
    DebugRecordFields fields = {0};
    const LineTable *table = table_of(debuggee, record->record);
    RecordLayouts layouts = {0};
    dsect_layouts(table, &layouts);
    const LayoutItem *layout = record_layouts_find(&layouts, record->record->name);
    for (const LayoutItem *item = layout ? layout->children : NULL; item; item = item->next)
        VEC_PUSH(&fields, field_of(item, line_table_label(table, item->name), (uint32_t)record->number));
    record_layouts_free(&layouts);
    return fields;
}

DebugValue debug_record_element(const DebugRecordField *field, uint32_t index)
{
    return debug_value_storage((uint32_t)field->value.number + index * field->value.type.length, field->value.type);
}

/* A DSECT that is longer than a base reaches has a SourceUsing for each of its registers. */
static bool is_listed(const ActiveRecords *records, const SourceLabel *dsect, const SourceUsing *using)
{
    VEC_EACH (listed, records)
        if (listed->record.record == dsect && dsect_using_has_qualifier(using, listed->qualifier))
            return true;
    return false;
}

ActiveRecords debug_active_records(const Debuggee *debuggee)
{
    ActiveRecords records = {0};
    CodeLocation here = debuggee_locate(debuggee, debuggee_cpu(debuggee)->pc);
    for (uint32_t i = 0; here.line && i < here.line->using_count; i++) {
        const SourceUsing *using = &here.table->usings.items[here.line->first_using + i];
        const SourceLabel *dsect = using->dsect ? line_table_label(here.table, using->dsect) : NULL;
        if (!dsect || is_listed(&records, dsect, using))
            continue;
        DsectPlacement placement = dsect_place(debuggee, dsect, using->label);
        DebugValue record = {.number = (uint32_t)(placement.origin + dsect->value),
                             .is_address = true,
                             .dsect = placement,
                             .record = dsect};
        VEC_PUSH(&records, (ActiveRecord){.qualifier = using->label, .record = record});
    }
    return records;
}
