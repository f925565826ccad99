#include "decompiler/emit/functions.h"

#include "decompiler/emit/comments.h"
#include "decompiler/emit/expressions.h"
#include "decompiler/structure/scopes.h"

/* A function that is being written. */
typedef struct FunctionWriter {
    CWriter *w;
    ProcedureBody body;
    bool has_ending;     /* A return has been written, or something else that a C compiler takes for an end. */
    const char **labels; /* A block that a goto leads to has its label here. */
} FunctionWriter;

static const IrOrigins no_origins;

static void write_constructs(FunctionWriter *f, const Construct *first, bool ends_function);

void write_heading(CWriter *w, const IrProcedure *procedure)
{
    bool has_parameters = !procedure->is_open && !procedure->is_main;
    const char *separator = "";
    write_text(w, "static %s %s(", !has_parameters || procedure->outputs ? "uint32_t" : "void", procedure->name);
    EACH_LOCATION (input, has_parameters ? procedure->inputs & ~procedure->left_shared : 0) {
        write_text(w, "%suint32_t %s", separator, procedure->variables.items[procedure->parameters[input]].name);
        separator = ", ";
    }
    EACH_LOCATION (output, has_parameters ? procedure->outputs : 0) {
        if (output != ir_main_output(procedure)) {
            write_text(w, "%suint32_t *" RESULT_NAME, separator, (unsigned)output);
            separator = ", ";
        }
    }
    write_text(w, "%s)", *separator ? "" : "void");
}

static void write_type(CWriter *w, const IrVariable *variable)
{
    if (variable->record)
        write_text(w, "%s *", variable->record->name);
    else
        write_text(w, variable->location == LOCATION_WIDE ? "uint64_t " : "uint32_t ");
}

static void write_variables_of_type(CWriter *w, bool is_wide)
{
    VEC_EACH (variable, &w->procedure->variables) {
        if (variable->is_shared || variable->is_parameter || variable->record || !variable->name ||
            variable->declared_by || (variable->location == LOCATION_WIDE) != is_wide)
            continue;
        if (column_of(w) + strlen(variable->name) + strlen(", ;") > C_LINE_WIDTH)
            write_line(w, ";");
        if (column_of(w) > 0)
            write_text(w, ", ");
        else
            write_type(w, variable);
        write_text(w, "%s", variable->name);
    }
    if (column_of(w) > 0)
        write_line(w, ";");
}

static void write_variables(CWriter *w)
{
    uint32_t first_line = w->line;
    VEC_EACH (variable, &w->procedure->variables)
        if (variable->record && !variable->declared_by)
            write_line(w, "%s *%s;", variable->record->name, variable->name);
    write_variables_of_type(w, false);
    write_variables_of_type(w, true);
    VEC_EACH (variable, &w->procedure->variables)
        if (variable->is_parameter && variable->reads == 0)
            write_line(w, "(void)%s;", variable->name);
    if (w->line > first_line)
        end_line(w);
}

static void write_statements(CWriter *w, const BasicBlock *block)
{
    EACH_STATEMENT (statement, block) {
        if (is_same_variable(w, statement->target, statement->value))
            continue;
        write_comments_above(w, statement->address, &statement->folded);
        const IrVariable *target = variable_of(w, statement->target);
        if (target && target->declared_by == statement)
            write_type(w, target);
        write_action(w, statement);
        write_text(w, ";");
        end_line_with_remarks(w, statement->address, &statement->folded, statement->note);
    }
}

static void write_count(CWriter *w, const BasicBlock *block)
{
    if (w->recovery->exact_because) {
        write_text(w, "dh_poll(%u, 0x%X)", block->counted, block->address - w->b->origin);
        return;
    }
    mark_place(w, block->address);
    write_text(w, "dh_count(%u)", block->counted);
}

static void write_return(CWriter *w, const BasicBlock *block)
{
    const IrProcedure *other = block->continued_in;
    write_comments_above(w, block->end_address, &block->folded);
    w->jumps_between += other != NULL;
    /* Only a procedure further on is called, so that the C stack cannot grow without end. */
    if (other && other->address > w->procedure->address) {
        write_text(w, "return %s();", other->name);
    } else if (other) {
        write_text(w, "return dh_continue_in(%s, 0x%X);", other->name, other->address - w->b->origin);
    } else if (block->value) {
        write_text(w, "return ");
        write_expression(w, block->value, block->end_address);
        write_text(w, ";");
    } else {
        write_text(w, "return;");
    }
    end_line_with_remarks(w, block->end_address, &block->folded, block->note);
}

static bool is_silent(const FunctionWriter *f, const Construct *construct)
{
    const BasicBlock *block = construct->block;
    if (construct->kind == CONSTRUCT_LABEL)
        return !f->labels[block->number];
    if (construct->kind == CONSTRUCT_STOP)
        return block->last && ir_is_call_of(block->last->value, "dh_abend");
    return (construct->kind == CONSTRUCT_STATEMENTS && !block->first) ||
           (construct->kind == CONSTRUCT_COUNT && !block->counted);
}

static const Construct *first_written(const FunctionWriter *f, const Construct *construct)
{
    while (construct && is_silent(f, construct))
        construct = construct->next;
    return construct;
}

/* Returns the one construct of a list that is written, if that is of a kind; or else null. */
static const Construct *only_construct(const FunctionWriter *f, const Construct *first, ConstructKind kind)
{
    first = first_written(f, first);
    return first && first->kind == kind && !first_written(f, first->next) ? first : NULL;
}

static void write_nested(FunctionWriter *f, const Construct *first)
{
    f->w->depth++;
    write_constructs(f, first, false);
    f->w->depth--;
}

static void write_if(FunctionWriter *f, const Construct *branch)
{
    CWriter *w = f->w;
    write_comments_above(w, branch->block->end_address, &branch->block->folded);
    for (const char *opening = "if ("; branch; opening = "} else if (") {
        const BasicBlock *block = branch->block;
        write_text(w, "%s", opening);
        write_condition(w, branch->condition, block->end_address);
        write_text(w, ") {");
        end_line_with_remarks(w, block->end_address, &block->folded, NULL);
        write_nested(f, branch->body);
        const Construct *otherwise = first_written(f, branch->otherwise);
        branch = only_construct(f, otherwise, CONSTRUCT_IF);
        if (otherwise && !branch) {
            write_line(w, "} else {");
            write_nested(f, otherwise);
        }
    }
    write_line(w, "}");
}

static void write_for(CWriter *w, const Construct *loop)
{
    write_text(w, "for (");
    if (loop->start && variable_of(w, loop->start->target)->declared_by == loop->start)
        write_type(w, variable_of(w, loop->start->target));
    if (loop->start)
        write_action(w, loop->start);
    write_text(w, loop->condition ? "; " : ";");
    if (loop->condition)
        write_condition(w, loop->condition, loop->block->end_address);
    write_text(w, ";");
    for (const IrStatement *step = loop->steps; step; step = step->next) {
        write_text(w, step == loop->steps ? " " : ", ");
        write_action(w, step);
    }
}

static void write_loop(FunctionWriter *f, const Construct *loop)
{
    CWriter *w = f->w;
    const BasicBlock *block = loop->block;
    const Construct *body = loop->body;
    if (loop->start)
        write_comments_above(w, loop->start->address, &loop->start->folded);
    write_comment_lines(w, body->block->address);
    if (loop->kind == CONSTRUCT_DO) {
        write_line(w, "do {");
        write_nested(f, body);
        write_text(w, "} while (");
        write_condition(w, loop->condition, block->end_address);
        write_text(w, ");");
        end_line_with_remarks(w, block->end_address, &block->folded, NULL);
        return;
    }
    if (loop->condition && !loop->steps) {
        write_text(w, "while (");
        write_condition(w, loop->condition, block->end_address);
    } else {
        write_for(w, loop);
    }
    write_text(w, ") {");
    end_line_with_remarks(w, loop->condition ? block->end_address : 0, loop->condition ? &block->folded : &no_origins,
                          NULL);
    write_nested(f, body);
    write_line(w, "}");
}

static void write_switch(FunctionWriter *f, const Construct *choice)
{
    CWriter *w = f->w;
    const BasicBlock *block = choice->block;
    write_comments_above(w, block->end_address, &block->folded);
    write_text(w, "switch (");
    write_expression(w, block->value, block->end_address);
    write_text(w, ") {");
    end_line_with_remarks(w, block->end_address, &block->folded, NULL);
    for (const Construct *item = choice->body; item; item = item->next) {
        for (uint32_t i = 0; i < block->successor_count; i++) {
            if (block->successors[i] != item->block)
                continue;
            if (i + 1 == block->successor_count)
                write_text(w, "default:");
            else
                write_text(w, block->cases_are_offsets || block->cases[i] > INT32_MAX ? "case 0x%X:" : "case %u:",
                           block->cases[i]);
            const char *label = source_name_at(w->source, item->block->address);
            end_line_with_remarks(w, 0, &no_origins, i + 1 < block->successor_count ? label : NULL);
        }
        write_nested(f, item->body);
    }
    write_line(w, "}");
}

static void write_label(FunctionWriter *f, const Construct *label)
{
    CWriter *w = f->w;
    w->depth--;
    write_line(w, first_written(f, label->next) ? "%s:" : "%s:;", f->labels[label->block->number]);
    w->depth++;
}

static void write_constructs(FunctionWriter *f, const Construct *first, bool ends_function)
{
    CWriter *w = f->w;
    for (const Construct *construct = first_written(f, first); construct;
         construct = first_written(f, construct->next)) {
        const BasicBlock *block = construct->block;
        f->has_ending |= construct->kind == CONSTRUCT_RETURN || block->ending == END_STOP;
        switch (construct->kind) {
        case CONSTRUCT_LABEL:
            write_label(f, construct);
            break;
        case CONSTRUCT_COUNT:
            write_count(w, block);
            write_line(w, ";");
            break;
        case CONSTRUCT_STATEMENTS:
            write_comment_lines(w, block->address);
            write_statements(w, block);
            break;
        case CONSTRUCT_IF:
            write_if(f, construct);
            break;
        case CONSTRUCT_LOOP:
        case CONSTRUCT_DO:
            write_loop(f, construct);
            break;
        case CONSTRUCT_SWITCH:
        case CONSTRUCT_CASE:
            write_switch(f, construct);
            break;
        case CONSTRUCT_RETURN: {
            bool goes_without_saying =
                ends_function && !block->value && !block->continued_in && !first_written(f, construct->next);
            if (!goes_without_saying || f->labels[block->number])
                write_return(w, block);
            break;
        }
        case CONSTRUCT_GOTO:
            write_line(w, "goto %s;", f->labels[block->number]);
            break;
        case CONSTRUCT_BREAK:
        case CONSTRUCT_CONTINUE:
            write_line(w, construct->kind == CONSTRUCT_BREAK ? "break;" : "continue;");
            break;
        case CONSTRUCT_STOP:
            write_line(w, "dh_unreachable();");
            break;
        }
    }
}

static const char **name_labels(CWriter *w, const bool *is_target)
{
    Arena *arena = w->b->arena;
    const char **labels = arena_take(arena, w->procedure->blocks.count * sizeof(const char *));
    NameScope names = {0};
    VEC_EACH (block, &w->procedure->blocks) {
        if (!is_target[(*block)->number])
            continue;
        const char *name = source_name_at(w->source, (*block)->address);
        labels[(*block)->number] = name_take(&names, arena,
                                             name ? name_in_lower_case(arena, name)
                                                  : name_format(arena, "at_%04X", (*block)->address - w->b->origin));
    }
    map_free(&names.taken);
    return labels;
}

void write_function(CWriter *w, IrProcedure *procedure)
{
    w->procedure = procedure;
    FunctionWriter f = {.w = w, .body = constructs_make(procedure, w->b, w->recovery->exact_because != NULL)};
    f.labels = name_labels(w, f.body.is_target);
    w->gotos += f.body.gotos;
    scopes_narrow(procedure, &f.body);
    write_gap(w);
    write_comment_lines(w, procedure->address);
    write_heading(w, procedure);
    end_line(w);
    write_line(w, "{");
    w->depth++;
    write_variables(w);
    write_constructs(&f, f.body.first, true);
    if (!f.has_ending && (procedure->is_open || procedure->is_main))
        write_line(w, "dh_unreachable();");
    w->depth--;
    write_line(w, "}");
}
