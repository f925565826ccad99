#include "assembler/ordinary/passes.h"

#include "assembler/core/report.h"
#include "assembler/ordinary/controls.h"
#include "assembler/ordinary/equates.h"
#include "assembler/ordinary/instruction.h"
#include "assembler/ordinary/layout.h"
#include "assembler/ordinary/linkage.h"
#include "assembler/ordinary/literals.h"
#include "assembler/ordinary/process.h"
#include "assembler/ordinary/sections.h"
#include "assembler/ordinary/storage.h"
#include "assembler/ordinary/using.h"

static void directive_goff(Scan *scan, AsmStatement *statement)
{
    scan_fail(scan, NULL, "%.*s needs the GOFF object format, which is not supported",
              SPAN_ARGUMENTS(statement->origin.fields.operation));
}

static const Directive directives[] = {
    {.name = "ACONTROL", .define = directive_acontrol},
    {.name = "ADATA"},
    {.name = "AEJECT"},
    {.name = "ALIAS", .define = directive_alias, .uses_name = true},
    {.name = "AMODE", .define = directive_amode, .uses_name = true},
    {.name = "ASPACE"},
    {.name = "CATTR", .define = directive_goff, .uses_name = true},
    {.name = "CCW", .define = directive_ccw0, .uses_name = true, .label_type = 'W'},
    {.name = "CCW0", .define = directive_ccw0, .uses_name = true, .label_type = 'W'},
    {.name = "CCW1", .define = directive_ccw1, .uses_name = true, .label_type = 'W'},
    {.name = "CEJECT"},
    {.name = "CNOP", .define = directive_cnop, .uses_name = true, .label_type = 'I'},
    {.name = "COM", .define = directive_com, .uses_name = true, .label_type = 'J'},
    {.name = "CSECT", .define = directive_csect, .uses_name = true, .label_type = 'J'},
    {.name = "CXD", .define = directive_cxd, .uses_name = true, .label_type = 'A'},
    {.name = "DC", .define = directive_dc, .uses_name = true},
    {.name = "DROP", .define = directive_drop},
    {.name = "DS", .define = directive_ds, .uses_name = true},
    {.name = "DSECT", .define = directive_dsect, .uses_name = true, .label_type = 'J'},
    {.name = "DXD", .define = directive_dxd, .uses_name = true, .label_type = 'J'},
    {.name = "EJECT", .define = directive_eject},
    {.name = "END", .define = directive_end},
    {.name = "ENTRY", .define = directive_entry},
    {.name = "EQU", .define = directive_equ, .uses_name = true},
    {.name = "EXITCTL"},
    {.name = "EXTRN", .define = directive_extrn},
    {.name = "ICTL", .define = directive_ictl},
    {.name = "ISEQ"},
    {.name = "LOCTR", .define = directive_loctr, .uses_name = true, .label_type = 'J'},
    {.name = "LTORG", .define = directive_ltorg, .uses_name = true, .label_type = 'U'},
    {.name = "ORG", .define = directive_org, .uses_name = true, .label_type = 'U'},
    {.name = "POP", .define = directive_pop},
    {.name = "PRINT", .define = directive_print},
    {.name = "PUNCH", .define = directive_punch},
    {.name = "PUSH", .define = directive_push},
    {.name = "RMODE", .define = directive_rmode, .uses_name = true},
    {.name = "RSECT", .define = directive_rsect, .uses_name = true, .label_type = 'J'},
    {.name = "SPACE", .define = directive_space},
    {.name = "START", .define = directive_start, .uses_name = true, .label_type = 'J'},
    {.name = "TITLE", .define = directive_title, .uses_name = true},
    {.name = "USING", .define = directive_using, .uses_name = true, .label_type = 'U'},
    {.name = "WXTRN", .define = directive_wxtrn},
    {.name = "XATTR", .define = directive_goff, .uses_name = true},
};

const Directive *directive_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        if (!strcmp(directives[i].name, name))
            return &directives[i];
    return NULL;
}

const char *directive_name(size_t number)
{
    return number < COUNT_OF(directives) ? directives[number].name : NULL;
}

AsmProgram *program_new(void)
{
    AsmProgram *program = alloc_zeroed(1, sizeof *program);
    program->section_alignment = DOUBLEWORD_BYTES;
    return program;
}

void program_free(AsmProgram *program)
{
    VEC_EACH (symbol, &program->symbols)
        VEC_FREE(&(*symbol)->references);
    VEC_EACH (usings, &program->pushed_usings)
        VEC_FREE(usings);
    VEC_FREE(&program->statements);
    VEC_FREE(&program->with_stray_labels);
    VEC_FREE(&program->symbols);
    VEC_FREE(&program->sections);
    VEC_FREE(&program->blocked);
    VEC_FREE(&program->ready);
    map_free(&program->literals);
    VEC_FREE(&program->unpooled);
    VEC_FREE(&program->pushed_prints);
    VEC_FREE(&program->usings);
    VEC_FREE(&program->pushed_usings);
    VEC_FREE(&program->using_history);
    VEC_FREE(&program->text);
    VEC_FREE(&program->relocations);
    VEC_FREE(&program->entries);
    VEC_FREE(&program->punched_before);
    VEC_FREE(&program->punched_after);
    free(program);
}

void program_add(Assembler *as, const StatementOrigin *origin, const OperationCode *opcode)
{
    AsmStatement *statement = statement_add(as, origin);
    if (opcode->kind == OPCODE_INSTRUCTION) {
        instruction_define(as, statement, opcode->mnemonic);
    } else {
        if (origin->fields.name.length && !opcode->directive->uses_name) {
            asm_diagnose(as, origin, origin->fields.name.text, SEVERITY_WARNING,
                         "%s takes no label, so this one counts only if nothing else defines it",
                         opcode->directive->name);
            VEC_PUSH(&as->program->with_stray_labels, statement);
        }
        Scan scan = statement_scan(as, statement);
        if (opcode->directive->define)
            opcode->directive->define(&scan, statement);
    }
    /* The statement may have defined something for which earlier ones wait. */
    evaluations_run(as);
}

void program_add_failure(Assembler *as, const StatementOrigin *origin)
{
    AsmStatement *statement = statement_add(as, origin);
    AsmSymbol *label = span_is_symbol(origin->fields.name) ? symbol_of(as, name_intern(as, origin->fields.name)) : NULL;
    if (label && !label->statement) {
        label->statement = statement;
        label->failed = true;
    }
}

/* Programs written for z390 branch to the labels of statements such as DROP, which HLASM ignores. */
static void define_stray_labels(Assembler *as)
{
    VEC_EACH (each, &as->program->with_stray_labels) {
        TextSpan name = (*each)->origin.fields.name;
        if ((*each)->at.segment && span_is_symbol(name) && !symbol_is_defined(name_intern(as, name)))
            label_here(as, *each, 'U', 1);
    }
}

void program_finish(Assembler *as)
{
    define_stray_labels(as);
    literals_finish(as);
    layout_finish(as);
    VEC_EACH (each, &as->program->statements) {
        AsmStatement *statement = *each;
        /* The first pass has paid for the statement, but the caller may want to stop. */
        if (!asm_spend_steps(as, &statement->origin, 0))
            return;
        if (statement->size && !as->options->without_table)
            usings_record(as, statement);
        if (statement->generate && !statement->failed) {
            Scan scan = statement_scan(as, statement);
            statement->generate(&scan, statement);
        }
    }
}
