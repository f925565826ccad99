#include "decompiler/decompiler.h"

#include "analysis/discovery.h"
#include "decompiler/recover/recovery.h"
#include "decompiler/refine/counts.h"
#include "decompiler/refine/propagation.h"
#include "decompiler/refine/variables.h"
#include "decompiler/structure/compound.h"

static const char *reason_for_exactness(const DecompileRequest *request)
{
    if (request->wants_exact)
        return "--exact was given";
    VEC_EACH (call, &request->findings->pcs)
        if (call->name && strstr(call->name, "ESTAE"))
            return "the program sets an exit for interruptions or abends";
    return NULL;
}

/* A closed procedure is written only if a call of it has outlasted the folding of conditions. */
static void mark_used(const IrProcedures *all)
{
    for (size_t i = all->count; i-- > 0;) {
        IrProcedure *procedure = all->items[i];
        procedure->is_used |= procedure->is_open || procedure->is_main;
        VEC_EACH (block, &procedure->blocks)
            EACH_STATEMENT (statement, *block)
                if (procedure->is_used && statement->callee)
                    statement->callee->is_used = true;
    }
}

static void refine_procedures(ProcedureRecovery *recovery)
{
    const IrProcedures *all = &recovery->lifted;
    const IrBuilder *b = &recovery->build;
    bool is_exact = recovery->exact_because != NULL;
    VEC_EACH (procedure, all) {
        propagate_values(*procedure, b, is_exact);
        if (!(*procedure)->is_open)
            counts_weigh(*procedure);
    }
    mark_used(all);
    for (size_t i = all->count; i-- > 0;) {
        IrProcedure *procedure = all->items[i];
        if (procedure->is_open)
            counts_weigh(procedure);
        variables_make(procedure, b, is_exact);
        conditions_compound(procedure, b);
        variables_find_pointers(procedure, b);
    }
}

static DecompileFigures count_contents(const ProcedureRecovery *recovery)
{
    DecompileFigures figures = {.exact_because = recovery->exact_because};
    VEC_EACH (span, &recovery->spans) {
        for (uint32_t address = span->address; span->values && address < span->end; figures.instructions++) {
            Insn insn = flow_insn(recovery->flow, flow_node(recovery->flow, address));
            figures.branches += insn_is_branch(&insn);
            address += insn.length;
        }
    }
    VEC_EACH (procedure, &recovery->lifted) {
        figures.procedures += (*procedure)->is_used;
        figures.closed_procedures += (*procedure)->is_used && !(*procedure)->is_open;
    }
    return figures;
}

DecompileFigures decompile(const DecompileRequest *request, Bytes *text)
{
    const Inspection *root = findings_root(request->findings);
    const ModuleImage *image = &root->image;
    FlowGraph flow;
    /* The C has addresses of 32 bits, so a module that is entered in AMODE 64 is left to the interpreter. */
    if (root->program->amode == 64)
        flow_init(&flow, image);
    else
        discover_flow_boldly(&flow, image, &request->profile->branches);

    const char *svc_names[SVC_COUNT];
    for (unsigned number = 0; number < SVC_COUNT; number++)
        svc_names[number] = inspection_svc_name(root, number);
    Arena names = {0};
    PlacedSource source;
    placed_source_make(&source, &names, image, root->module);
    ProcedureRecovery recovery = {.flow = &flow,
                                  .module = root->module,
                                  .source = &source,
                                  .profile = request->profile,
                                  .svc_names = svc_names,
                                  .amode = root->program->amode == 24 ? 24 : 31,
                                  .exact_because = reason_for_exactness(request)};
    recovery_run(&recovery);
    refine_procedures(&recovery);
    CWriter writer = {.text = text, .recovery = &recovery};
    c_file_write(&writer, &request->payload);
    DecompileFigures figures = count_contents(&recovery);
    figures.gotos = writer.gotos;
    figures.jumps_between = writer.jumps_between;
    figures.fallbacks = writer.fallbacks;

    recovery_free(&recovery);
    placed_source_free(&source);
    arena_free(&names);
    flow_release(&flow);
    return figures;
}
