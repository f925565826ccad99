#include "editor/dap/program/scopes.h"

#include "debugger/core/dd_states.h"
#include "debugger/core/visible_fields.h"
#include "runtime/storage.h"

enum {
    LONGEST_JOINED_TABLE = 256, /* A table of single bytes up to this length, such as DS 80C, is shown as one field. */
    LONGEST_WHOLE_FIELD = 32,   /* A longer field is printed cut short, and so has its pieces for children. */
    REGISTERS_IN_FILE = 16,
};

void program_type_text(FieldType type, char text[TYPE_TEXT_SIZE])
{
    (void)snprintf(text, TYPE_TEXT_SIZE, "%c%.1sL%u", type.letter ? type.letter : 'X', &type.subtype, type.length);
}

char *program_storage_expression(const DebugValue *storage)
{
    char type[TYPE_TEXT_SIZE];
    program_type_text(storage->type, type);
    return alloc_format("%s(0%07X)", type, (uint32_t)storage->number);
}

/* Takes the name over. */
static ProgramVariable storage_variable(char *name, DebugValue storage)
{
    ProgramVariable variable = {
        .expression = program_storage_expression(&storage), .has_value = true, .value = storage};
    variable.name = name;
    if (storage.type.length > LONGEST_WHOLE_FIELD)
        variable.children = (VariableGroup){
            .kind = GROUP_PIECES, .value = storage, .count = (storage.type.length + PIECE_BYTES - 1) / PIECE_BYTES};
    return variable;
}

static ProgramVariable field_variable(const DebugRecordField *field)
{
    DebugValue value = field->value;
    bool joins = value.type.length == 1 && field_is_one_of(value.type, "CX") && field->count <= LONGEST_JOINED_TABLE;
    if (joins)
        value.type.length = field->count;
    if (joins || field->count == 1)
        return storage_variable(alloc_string(field->name), value);
    char type[TYPE_TEXT_SIZE];
    program_type_text(value.type, type);
    return (ProgramVariable){.name = alloc_string(field->name),
                             .summary = alloc_format("%u%s at %08X", field->count, type, (uint32_t)value.number),
                             .children = {.kind = GROUP_TABLE, .value = value, .count = field->count}};
}

static void replace_expression(ProgramVariable *variable, char *expression)
{
    free(variable->expression);
    variable->expression = expression;
}

/* Gives a variable an expression that reads better than its address, if that evaluates to the very same storage. */
static void prefer_expression(const FrameView *view, ProgramVariable *variable, const char *expression)
{
    DebugValue value;
    Error error = {0};
    if (frame_view_evaluate(view, expression, FIELDS_AS_CONTENTS, &value, &error) && value.kind == VALUE_STORAGE) {
        const DebugValue *own = variable->has_value ? &variable->value : &variable->children.value;
        if (value.number == own->number && value.type.length == own->type.length &&
            value.type.letter == own->type.letter) {
            replace_expression(variable, alloc_string(expression));
            variable->is_labelled = !value.dsect.label;
        }
    }
    error_clear(&error);
}

static void add_fields(const FrameView *view, DebugRecordFields fields, ProgramVariables *list)
{
    VEC_EACH (field, &fields) {
        VEC_PUSH(list, field_variable(field));
        prefer_expression(view, &VEC_LAST(list), field->name);
    }
    VEC_FREE(&fields);
}

static char *operand_name(const DebugOperand *operand)
{
    if (!operand->field)
        return alloc_format("Operand %u", operand->number);
    if (operand->is_whole_field)
        return alloc_string(operand->field);
    /* The assembler reads TOTAL+11 as decimal and the monitor as hexadecimal, but they agree on TOTAL+X'11'. */
    if (operand->offset == 0)
        return alloc_format("%s(%u)", operand->field, operand->value.type.length);
    return alloc_format(operand->offset < 10 ? "%s+%X(%u)" : "%s+X'%X'(%u)", operand->field, operand->offset,
                        operand->value.type.length);
}

static void add_operands(const FrameView *view, ProgramVariables *list)
{
    const Debuggee *debuggee = &view->debuggee;
    const Abend *abend = frame_view_is_outer(view) ? NULL : program_present_abend(view->target);
    Insn insn;
    /* An interruption keeps its instruction, which for EXECUTE is the modified target. */
    if (abend && abend->by_interruption && abend->interruption.fetched)
        insn = abend->interruption.insn;
    else if (!debuggee_decode(debuggee, debuggee_cpu(debuggee)->pc, &insn))
        return;
    DebugOperands operands = debug_operands(debuggee, &insn);
    VEC_EACH (operand, &operands) {
        char *name = operand_name(operand);
        /* Names must differ within a scope, even for XC FIELD,FIELD. */
        if (list->count > 0 && strcmp(VEC_LAST(list).name, name) == 0) {
            free(name);
            name = alloc_format("Operand %u", operand->number);
        }
        VEC_PUSH(list, storage_variable(name, operand->value));
        prefer_expression(view, &VEC_LAST(list), name);
    }
    VEC_FREE(&operands);
}

/* Takes the name over. */
static ProgramVariable record_variable(char *name, const DebugValue *record)
{
    return (ProgramVariable){.name = name,
                             .expression = alloc_string(name),
                             .summary = alloc_format("%s at %08X", record->record->name, (uint32_t)record->number),
                             .children = {.kind = GROUP_RECORD, .value = *record}};
}

static void add_dsects(const Debuggee *debuggee, ProgramVariables *list)
{
    ActiveRecords records = debug_active_records(debuggee);
    VEC_EACH (active, &records) {
        const char *dsect = active->record.record->name;
        char *name = active->qualifier ? alloc_format("%s.%s", active->qualifier, dsect) : alloc_string(dsect);
        VEC_PUSH(list, record_variable(name, &active->record));
    }
    VEC_FREE(&records);
}

static void add_register(const char *name, ProgramVariables *list)
{
    ProgramVariable variable = {
        .name = alloc_string(name), .is_labelled = true, .has_value = true, .value.kind = VALUE_REGISTER};
    named_register_parse(name, &variable.value.reg);
    /* A label may hide any register but R0 to R15, unless that has a dollar sign. */
    variable.expression = alloc_format(variable.value.reg.kind == REGISTER_R ? "%s" : "$%s", name);
    VEC_PUSH(list, variable);
}

typedef struct RegisterFile {
    const char *prefix, *title;
} RegisterFile;

static const RegisterFile register_files[] = {[REGISTER_R] = {"R", NULL},
                                              [REGISTER_G] = {"G", "64-bit"},
                                              [REGISTER_F] = {"F", "Floating-point"},
                                              [REGISTER_AR] = {"AR", "Access"}};

static void add_register_file(NamedRegisterKind kind, ProgramVariables *list)
{
    for (unsigned number = 0; number < REGISTERS_IN_FILE; number++) {
        char name[sizeof "AR15"];
        (void)snprintf(name, sizeof name, "%s%u", register_files[kind].prefix, number);
        add_register(name, list);
    }
}

/* A save area holds only the general registers. */
static void add_registers(const FrameView *view, ProgramVariables *list)
{
    static const char *const parts_of_psw[] = {"CC", "AMODE", "PM", "FPC"};
    add_register_file(REGISTER_R, list);
    add_register("PC", list);
    if (frame_view_is_outer(view))
        return;
    for (size_t i = 0; i < COUNT_OF(parts_of_psw); i++)
        add_register(parts_of_psw[i], list);
    for (NamedRegisterKind kind = REGISTER_G; kind <= REGISTER_AR; kind++) {
        const RegisterFile *file = &register_files[kind];
        VEC_PUSH(list, (ProgramVariable){.name = alloc_string(file->title),
                                         .summary = alloc_format("%s0 to %s15", file->prefix, file->prefix),
                                         .children = {.kind = GROUP_REGISTER_FILE, .value.reg.kind = kind}});
    }
}

/* A record that the program has been given is shown where the program has it, so that it can be mended there. */
static ProgramVariable data_set_variable(const Debuggee *debuggee, const DdState *state)
{
    const Record *record = &state->record;
    ProgramVariable variable = {.name = alloc_string(state->name)};
    const uint8_t *copy = state->area_length ? storage_read(debuggee->task->m, state->area, state->area_length) : NULL;
    if (copy) {
        FieldType characters = {.letter = 'C', .length = state->area_length};
        variable = storage_variable(variable.name, debug_value_storage(state->area, characters));
    } else if (record->bytes && record->length > 0) {
        variable.has_value = true;
        variable.value = (DebugValue){
            .kind = VALUE_CONSTANT, .type = {.letter = 'C', .length = record->length}, .bytes = record->bytes};
    }
    bool differs = copy && record->bytes && memcmp(copy, record->bytes, record->length) != 0;
    variable.summary = alloc_format(differs ? "%s, changed since" : "%s", state->summary);
    return variable;
}

static void add_data_sets(const Debuggee *debuggee, ProgramVariables *list)
{
    DdStates states = debuggee_dd_states(debuggee);
    VEC_EACH (state, &states)
        VEC_PUSH(list, data_set_variable(debuggee, state));
    dd_states_free(&states);
}

static ProgramVariable table_element(const VariableGroup *table, uint32_t index)
{
    const DebugRecordField field = {.value = table->value};
    return storage_variable(alloc_format("[%u]", index), debug_record_element(&field, index));
}

static ProgramVariable piece(const VariableGroup *pieces, uint32_t index)
{
    uint32_t offset = index * PIECE_BYTES;
    FieldType type = {.letter = pieces->value.type.letter == 'C' ? 'C' : 'X',
                      .length = MIN((uint32_t)PIECE_BYTES, pieces->value.type.length - offset)};
    return storage_variable(alloc_format("+%04X", offset),
                            debug_value_storage((uint32_t)pieces->value.number + offset, type));
}

ProgramVariables program_list_variables(const FrameView *view, const VariableGroup *group, uint32_t first,
                                        uint32_t most)
{
    const Debuggee *debuggee = &view->debuggee;
    ProgramVariables list = {0};
    switch (group->kind) {
    case GROUP_OPERANDS:
        add_operands(view, &list);
        break;
    case GROUP_FIELDS:
        add_fields(view, debug_section_fields(debuggee), &list);
        break;
    case GROUP_DSECTS:
        add_dsects(debuggee, &list);
        break;
    case GROUP_REGISTERS:
        add_registers(view, &list);
        break;
    case GROUP_DATA_SETS:
        add_data_sets(debuggee, &list);
        break;
    case GROUP_REGISTER_FILE:
        add_register_file(group->value.reg.kind, &list);
        break;
    case GROUP_RECORD:
        add_fields(view, debug_record_fields(debuggee, &group->value), &list);
        break;
    case GROUP_TABLE:
    case GROUP_PIECES:
        for (uint32_t index = first; index < group->count && index - first < most; index++)
            VEC_PUSH(&list, group->kind == GROUP_TABLE ? table_element(group, index) : piece(group, index));
        break;
    case GROUP_NONE:
        break;
    }
    return list;
}

/* The label of a table stands for its first element in an expression, but whoever points at it wants to see all. */
static VariableGroup elements_of(const FrameView *view, const char *expression, const DebugValue *value)
{
    ProgramSymbol symbol = {0};
    char name[DEBUG_WORD_SIZE];
    DebugParser parser = frame_view_parser(view, expression, NULL);
    parser.at += debug_peek_word(&parser, name);
    debug_parse_blanks(&parser);
    bool is_label = !*parser.at && debuggee_find_symbol(&view->debuggee, name, &symbol) && symbol.label;
    uint32_t count = is_label && !symbol.label->is_uneven ? symbol.label->size / value->type.length : 0;
    return count > 1 ? (VariableGroup){.kind = GROUP_TABLE, .value = *value, .count = count} : (VariableGroup){0};
}

ProgramVariable program_variable_of(const FrameView *view, const char *expression, const DebugValue *value)
{
    if (value->record)
        return record_variable(alloc_string(expression), value);
    if (value->kind != VALUE_STORAGE)
        return (ProgramVariable){.expression = alloc_string(expression), .has_value = true, .value = *value};
    ProgramVariable variable = storage_variable(NULL, *value);
    VariableGroup elements = elements_of(view, expression, value);
    if (elements.kind != GROUP_NONE)
        variable.children = elements;
    return variable;
}

void program_variable_free(ProgramVariable *variable)
{
    free(variable->name);
    free(variable->expression);
    free(variable->summary);
}

void program_variables_free(ProgramVariables *variables)
{
    VEC_EACH (variable, variables)
        program_variable_free(variable);
    VEC_FREE(variables);
}
