#include "decompiler/emit/variable_names.h"

#include <ctype.h>

#include "decompiler/emit/expressions.h"

/* Each kind of evidence for a name counts for more than those before it. */
typedef enum NameEvidence {
    BY_NOTHING,
    BY_COMPARISON,
    BY_SUM,
    BY_INDEX,
    BY_BASE,
    BY_LENGTH,
    BY_COUNTING,
    BY_RETURN_CODE,
    BY_ADDRESS_OF_FIELD,
    BY_FIELD,
    BY_SOURCE,
} NameEvidence;

typedef struct NameClaim {
    NameEvidence evidence;
    const char *name;
} NameClaim;

typedef struct VariableNamer {
    CWriter *w;
    NameClaim *claims;
} VariableNamer;

static void claim(const VariableNamer *namer, const IrExpr *e, NameEvidence evidence, const char *name)
{
    if (e && e->kind == IR_VARIABLE && name && namer->claims[e->value].evidence < evidence)
        namer->claims[e->value] = (NameClaim){evidence, name};
}

/* Returns the name that the programmer gave to a field, in lower case, or null. */
static const char *name_of_field(const VariableNamer *namer, const IrExpr *field, uint32_t place)
{
    const IrExpr *address = field->operands[0], *length = field->operands[1];
    const StructMember *member = NULL;
    if (field->record)
        member = record_member_for(field->record, (uint32_t)field->value, (uint32_t)length->value);
    else if (address->kind == IR_ADDRESS)
        member = member_at_address(namer->w, address->value, (uint32_t)length->value, place);
    bool is_labelled = member && !islower((unsigned char)member->name[strlen(member->name) - 1]) &&
                       isupper((unsigned char)member->name[0]);
    return is_labelled && member->size == length->value ? name_in_lower_case(namer->w->b->arena, member->name) : NULL;
}

static void look_at_address(const VariableNamer *namer, const IrExpr *address)
{
    bool has_constant = address->kind == IR_ADD && ir_is_fixed(address->operands[1]);
    const IrExpr *rest = has_constant ? address->operands[0] : address;
    if (rest->kind == IR_SHIFT_LEFT || (has_constant && address->operands[1]->kind == IR_ADDRESS)) {
        claim(namer, rest->kind == IR_SHIFT_LEFT ? rest->operands[0] : rest, BY_INDEX, "index");
    } else if (rest->kind == IR_ADD) {
        claim(namer, rest->operands[0], BY_BASE, "base");
        claim(namer, rest->operands[1], BY_INDEX, "index");
    } else {
        claim(namer, rest, BY_BASE, "pointer");
    }
}

static void look_at(const VariableNamer *namer, const IrExpr *e, uint32_t place)
{
    if (!e)
        return;
    place = e->place ? e->place : place;
    if (e->kind == IR_FIELD) {
        look_at_address(namer, e->operands[0]);
        const IrExpr *length = e->operands[1];
        while (length->kind == IR_ADD || length->kind == IR_AND || length->kind == IR_OR)
            length = length->operands[0];
        claim(namer, length, BY_LENGTH, "length");
    } else if (e->kind == IR_DECREMENT) {
        claim(namer, e->operands[0], BY_COUNTING, "count");
    } else if (e->kind == IR_COMPARE) {
        claim(namer, e->operands[1], BY_COMPARISON, "limit");
    } else if (e->kind == IR_ASSIGN) {
        claim(namer, e->operands[0], BY_ADDRESS_OF_FIELD, "record");
    } else if (ir_is_call_of(e, "dh_exit")) {
        claim(namer, e->operands[0], BY_RETURN_CODE, "return_code");
    } else if (ir_is_call_of(e, "dh_store")) {
        claim(namer, e->operands[1], BY_ADDRESS_OF_FIELD, name_of_field(namer, e->operands[0], place));
    }
    for (unsigned i = 0; i < e->count; i++)
        look_at(namer, e->operands[i], place);
}

/* Returns what the source calls the register that an instruction sets, if that says more than its number. */
static const char *name_in_source(const VariableNamer *namer, uint32_t address)
{
    Arena *arena = namer->w->b->arena;
    const PlacedLine *placed = source_line_at(namer->w->source, address);
    if (!placed)
        return NULL;
    StatementParts parts = source_split(arena, placed->line->text);
    const char *first = arena_copy(arena, parts.operands, strcspn(parts.operands, ","));
    const char *rest = first + strspn(first, "RGEPrgep@$#");
    bool is_name = isalpha((unsigned char)first[0]) && !strpbrk(first, "(=+-'") &&
                   strlen(rest) > 2 + strspn(rest, "0123456789") - 1;
    if (is_name && !map_find(&namer->w->members_by_name, first) && !source_macro_at(namer->w->source, address) &&
        strlen(parts.operation) <= 4 && parts.operation[0] == 'L')
        return name_in_lower_case(arena, first);
    /* Many programmers explain a setting by a remark such as i=1. */
    size_t length = strspn(parts.remark, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return length > 0 && parts.remark[length] == '='
               ? name_in_lower_case(arena, arena_copy(arena, parts.remark, length))
               : NULL;
}

static void look_at_statement(const VariableNamer *namer, const IrStatement *statement)
{
    const IrExpr *target = statement->target, *value = statement->value;
    look_at(namer, value, statement->address);
    if (!target || target->kind != IR_VARIABLE)
        return;
    if (variable_of(namer->w, target)->location < LOCATION_CC)
        claim(namer, target, BY_SOURCE, name_in_source(namer, statement->address));
    const RecordType *record = variable_of(namer->w, target)->record;
    if (record)
        claim(namer, value, BY_BASE, name_format(namer->w->b->arena, "%s_address", record->variable));
    const IrExpr *plain = value->kind == IR_WRAP ? value->operands[0] : value;
    if (plain->kind == IR_ADD && variable_of(namer->w, plain->operands[0]) == variable_of(namer->w, target))
        claim(namer, target, BY_SUM, plain->operands[1]->kind == IR_NUMBER ? "counter" : "sum");
    if (value->kind == IR_LOAD)
        claim(namer, target, BY_FIELD, name_of_field(namer, value->operands[0], value->place));
    if (ir_is_call_of(value, "dh_quotient") || ir_is_call_of(value, "dh_remainder"))
        claim(namer, target, BY_INDEX, value->name + strlen("dh_"));
    if (value->kind == IR_CALL && value->type == IR_WIDE)
        claim(namer, target, BY_INDEX, ir_is_call_of(value, "dh_divide") ? "division" : NULL);
    const StructMember *member =
        value->kind == IR_ADDRESS ? member_at_address(namer->w, value->value, 1, statement->address) : NULL;
    if (member && isupper((unsigned char)member->name[0]))
        claim(namer, target, BY_ADDRESS_OF_FIELD,
              name_format(namer->w->b->arena, "in_%s", name_in_lower_case(namer->w->b->arena, member->name)));
}

static const char *name_without_evidence(const IrVariable *variable)
{
    if (variable->location == LOCATION_CC)
        return "condition";
    if (variable->location >= FIRST_SLOT)
        return "saved";
    if (variable->location == LOCATION_WIDE)
        return "pair";
    return variable->is_parameter ? "argument" : "value";
}

void variables_name(CWriter *w, IrProcedure *procedure)
{
    Arena *arena = w->b->arena;
    VariableNamer namer = {.w = w, .claims = alloc_zeroed(procedure->variables.count, sizeof(NameClaim))};
    VEC_EACH (block, &procedure->blocks) {
        EACH_STATEMENT (statement, *block)
            look_at_statement(&namer, statement);
        look_at(&namer, (*block)->value, (*block)->end_address);
    }
    NameScope names = {0};
    for (size_t i = 0; i < procedure->variables.count; i++) {
        IrVariable *variable = &procedure->variables.items[i];
        const char *wanted = namer.claims[i].name;
        if (variable->record)
            wanted = variable->record->variable;
        if (!wanted || variable->location == LOCATION_CC)
            wanted = name_without_evidence(variable);
        /* These prefixes belong to the procedures, and to their results. */
        if (strncmp(wanted, "do_", 3) == 0 || strncmp(wanted, "new_r", 5) == 0 || strncmp(wanted, "part_", 5) == 0 ||
            strncmp(wanted, "routine_", 8) == 0)
            wanted = name_format(arena, "the_%s", wanted);
        if (variable->is_shared)
            variable->name = variable->location == LOCATION_CC ? "cc" : name_format(arena, "r%u", variable->location);
        else if (variable->is_parameter || variable->reads + variable->writes > 0)
            variable->name = name_take(&names, arena, wanted);
    }
    map_free(&names.taken);
    free(namer.claims);
}
