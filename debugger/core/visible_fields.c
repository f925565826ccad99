#include "debugger/core/visible_fields.h"

#include "frontend/operands.h"
#include "runtime/addresses.h"

DebugRecordFields debug_section_fields(const Debuggee *debuggee)
{
    DebugRecordFields fields = {0};
    CodeLocation here = debuggee_locate(debuggee, debuggee_cpu(debuggee)->pc);
    if (!here.table)
        return fields;
    const Module *module = here.program->module;
    const char *path = module->parts.items[here.section->part].path;
    VEC_EACH (label, &here.table->labels) {
        FieldType type = field_type_of_label(label);
        if (label->kind != LABEL_ADDRESS || !type.letter || type.length == 0)
            continue;
        const Section *section = module_section_from(module, path, label->esdid);
        if (!section)
            continue;
        if (label->is_uneven)
            type = (FieldType){.letter = 'X', .length = MAX(label->size, 1U)};
        uint32_t address = debuggee_section_address(here.program, section) + label->value - section->assembled;
        VEC_PUSH(&fields, (DebugRecordField){.name = label->name,
                                             .offset = label->value,
                                             .value = debug_value_storage(address, type),
                                             .count = MAX(label->size / type.length, 1U)});
    }
    return fields;
}

/* Returns the fields of the active DSECTs, and behind them those of the sections. */
static DebugRecordFields all_fields(const Debuggee *debuggee)
{
    DebugRecordFields all = {0};
    ActiveRecords records = debug_active_records(debuggee);
    for (size_t i = 0; i <= records.count; i++) {
        DebugRecordFields some = i < records.count ? debug_record_fields(debuggee, &records.items[i].record)
                                                   : debug_section_fields(debuggee);
        VEC_EACH (field, &some)
            VEC_PUSH(&all, *field);
        VEC_FREE(&some);
    }
    VEC_FREE(&records);
    return all;
}

static uint64_t field_size(const DebugRecordField *field)
{
    return (uint64_t)field->value.type.length * field->count;
}

/* Returns the first field that is just those bytes, or else the smallest one in which they begin, or else null. */
static const DebugRecordField *field_holding(const DebugRecordFields *fields, uint32_t address, uint32_t length)
{
    const DebugRecordField *best = NULL;
    VEC_EACH (field, fields) {
        uint32_t offset = address - (uint32_t)field->value.number;
        if (offset == 0 && field->value.type.length == length)
            return field;
        if (offset < field_size(field) && (!best || field_size(field) < field_size(best)))
            best = field;
    }
    return best;
}

static DebugOperand describe_operand(const Cpu *cpu, const Insn *insn, const StorageOperand *form,
                                     const DebugRecordFields *fields)
{
    uint32_t address = (uint32_t)cpu_operand_address(cpu, form);
    DebugOperand operand = {.number = form->number};
    FieldType type = {.length = form->length};
    const DebugRecordField *field = field_holding(fields, address, form->length);
    if (field) {
        operand.field = field->name;
        operand.offset = address - (uint32_t)field->value.number;
        operand.is_whole_field = operand.offset == 0 && (!form->length || form->length == field->value.type.length);
        if (operand.is_whole_field)
            type = field->value.type;
        else if (field->value.type.letter == 'C' && operand.offset + type.length <= field_size(field))
            type.letter = 'C';
    }
    if (insn_needs_packed(insn, form->number) && type.letter != 'P')
        type = (FieldType){.letter = 'P', .length = type.length};
    operand.value = debug_value_storage(address, type);
    return operand;
}

DebugOperands debug_operands(const Debuggee *debuggee, const Insn *insn)
{
    DebugOperands operands = {0};
    DebugRecordFields fields = all_fields(debuggee);
    StorageOperand forms[MOST_STORAGE_OPERANDS];
    unsigned count = storage_operands(insn, forms);
    for (unsigned i = 0; i < count; i++)
        VEC_PUSH(&operands, describe_operand(debuggee_cpu(debuggee), insn, &forms[i], &fields));
    VEC_FREE(&fields);
    return operands;
}
