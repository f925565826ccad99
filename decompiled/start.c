/* The main program of decompiled C: it reads the map, and does what `deckhand run` would do with the module. */
#include <inttypes.h>

#include "cli/commands.h"
#include "cli/holder.h"
#include "debugger/report/abend_report.h"
#include "decompiled/assumptions.h"
#include "decompiled/dispatch.h"
#include "decompiled/initial_values.h"
#include "runtime/storage.h"
#include "support/ascii.h"
#include "support/sorted.h"

_Static_assert(offsetof(deckhand_cpu, condition_code) == offsetof(Cpu, cc) &&
                   offsetof(deckhand_cpu, program_mask) == offsetof(Cpu, program_mask) &&
                   offsetof(deckhand_cpu, general) == offsetof(Cpu, gpr) &&
                   offsetof(deckhand_cpu, floating) == offsetof(Cpu, fpr) && SHADOW_PLAIN == 0xFF && PAGE_BITS == 12,
               "Programs that have been built rely on these layouts.");

DecompiledState decompiled;

static Payload payload;
static uint8_t *image_before_zaps;
static bool interprets_all;

uint32_t decompiled_place(int line)
{
    const MappedLine *lines = decompiled.map.lines.items;
    size_t found = VEC_COUNT_BELOW(&decompiled.map.lines, line, (uint32_t)line);
    if (decompiled.lines_hold && found < decompiled.map.lines.count && lines[found].line == (uint32_t)line)
        return decompiled.origin + lines[found].offset;
    /* An edit may have brought an operation to a line that had none. The bytes behind the SVC 3 are unused. */
    decompiled.lines_hold = false;
    return RETURN_POINT + SIZE_WORD;
}

static bool complete_module(Module *module, Error *error)
{
    if (decompiled.program->storage_size != module->size)
        return FAIL(error, "struct storage has %zu bytes, and the module %u; its fields must keep their places",
                    decompiled.program->storage_size, module->size);
    if (!initial_values_apply(decompiled.program->initial_values, &decompiled.map, module, error))
        return false;
    image_before_zaps = alloc_copy(module->image, module->size);
    return true;
}

/* Returns whether the C can stand for the module as it has been loaded. */
static bool fits_the_c(const Module *module)
{
    VEC_EACH (range, &decompiled.map.assumed)
        if (memcmp(module->image + range->offset, image_before_zaps + range->offset, range->size) != 0)
            return false;
    uint64_t end = (uint64_t)decompiled.origin + decompiled.size;
    return !interprets_all && decompiled.origin >= MODULE_MARGIN &&
           end + MODULE_MARGIN <= low_bits(decompiled.map.amode) &&
           storage_extent(decompiled.m, decompiled.origin, decompiled.size, PAGE_WRITABLE) == decompiled.size;
}

static void index_arrivals(void)
{
    decompiled.halfwords = alloc_zeroed(decompiled.size / 2 + 1, sizeof(Halfword));
    VEC_EACH (arrival, &decompiled.map.arrivals) {
        if (arrival->back == 0) {
            decompiled.halfwords[arrival->offset / 2].entry = arrival;
        } else {
            if (!decompiled.halfwords[arrival->back / 2].after_call)
                decompiled.halfwords[arrival->back / 2].after_call = arrival;
            decompiled.halfwords[arrival->offset / 2].is_awaited = true;
        }
    }
    for (const deckhand_entry *entry = decompiled.program->entries; entry->procedure; entry++)
        if (entry->offset < decompiled.size && decompiled.halfwords[entry->offset / 2].entry)
            decompiled.halfwords[entry->offset / 2].procedure = entry->procedure;
}

static bool execute(Run *run, Error *error)
{
    Machine *m = run->space->m;
    decompiled.m = m;
    decompiled.space = run->space;
    decompiled.origin = program_running(run->space->running)->origin;
    decompiled.size = run->module->size;
    decompiled.is_stale = !fits_the_c(run->module);
    assumptions_watch();
    index_arrivals();
    const uint8_t *limits = (const uint8_t *)m + (decompiled.map.amode == 24 ? READ_LIMITS_24 : READ_LIMITS);
    decompiled.program->attach(&(deckhand_view){.cpu = (deckhand_cpu *)(void *)&m->cpu,
                                                .memory = storage_bytes(m),
                                                .read_limits = (const uint32_t *)(const void *)limits,
                                                .shadow = storage_shadow(m),
                                                .origin = decompiled.origin});
    supervisor_run_by(run->space, dispatch_program);
    if (!decompiled.refusal)
        return true;
    return FAIL(error, "%s:%d: %s; `deckhand decompile --exact` writes C that can go on in the interpreter",
                decompiled.program->file, decompiled.last_line, decompiled.refusal);
}

static void report_abend(const Run *run, FILE *out)
{
    bool lacks_registers = decompiled.last_line && !decompiled.map.is_exact;
    if (lacks_registers)
        abend_report_without_registers(run->space->running, &run->line_tables, decompiled.knows_operands, out);
    else
        abend_report(run->space->running, &run->line_tables, out);
    if (lacks_registers)
        fprintf(out, "\nIn the C it is at %s:%d. The registers are not shown, since the C has them in variables.\n",
                decompiled.program->file, decompiled.last_line);
}

static void report_figures(const Run *run, FILE *out)
{
    uint64_t fallen = run->space->m->interpreted - decompiled.system_steps + decompiled.executed;
    uint64_t all = decompiled.counted + run->space->m->interpreted - decompiled.system_steps;
    fprintf(out, "instructions run as C     at least %" PRIu64 "\n", MAX(all, fallen) - fallen);
    fprintf(out, "instructions fallen back  %" PRIu64 ", which is %s%.2f%%\n", fallen, fallen ? "at most " : "",
            fallen ? 100.0 * (double)fallen / (double)MAX(all, fallen) : 0.0);
}

static int run_decompiled(const Options *given)
{
    Error error = {0};
    Options options = *given;
    if (!holder_supply(&payload, &options.run, &error))
        return cannot_run(&error);
    interprets_all = given->run.jit.engine == ENGINE_INTERP || given->run.trace || given->run.ranges_to_trace.count > 0;
    options.run.jit.engine = ENGINE_INTERP;
    options.run.linked.execute = execute;
    options.run.linked.report_abend = report_abend;
    options.run.linked.report_figures = report_figures;
    return command_run(&options);
}

static void read_hexadecimal_lines(const char *const *lines, Bytes *bytes)
{
    for (; *lines; lines++)
        for (const char *digits = *lines; digits[0] && digits[1]; digits += 2)
            VEC_PUSH(bytes,
                     (uint8_t)((unsigned)digit_value(digits[0], 16) << 4 | (unsigned)digit_value(digits[1], 16)));
}

int deckhand_main(int count, char **arguments, const deckhand_program *program)
{
    plug_closed_streams();
    Error error = {0};
    if (program->version != DECKHAND_PROGRAM_VERSION) {
        complain("%s was built for a later version of libdeckhand", program->file);
        return EXIT_CANNOT_RUN;
    }
    Bytes original = {0};
    read_hexadecimal_lines(program->original, &original);
    decompiled.program = program;
    int status = EXIT_CANNOT_RUN;
    if (program_map_decode(&decompiled.map, span_of_bytes(&original), &error) &&
        payload_decode(&payload, decompiled.map.payload, &error)) {
        decompiled.lines_hold = decompiled.map.main_line == (uint32_t)program->line;
        payload.complete = complete_module;
        status = holder_invoke(&payload, run_decompiled, "run a mainframe program that deckhand has decompiled into C",
                               count, arguments);
    } else {
        error_format(&error, "%s: %s", program->file, error.message);
        cannot_run(&error);
    }
    payload_free(&payload);
    program_map_free(&decompiled.map);
    assumptions_free();
    free(decompiled.halfwords);
    free(image_before_zaps);
    VEC_FREE(&original);
    return status;
}
