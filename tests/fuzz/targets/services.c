/*
 * Fuzzes the operating system's services. The input is a program image (tests/fuzz/image.h) and then a byte of options.
 * After an abend the program goes on at the next instruction, as a user of the monitor could make it. Some inputs go
 * through `deckhand inspect` first.
 */
#include <sys/stat.h>

#include "debugger/inspect/graph.h"
#include "debugger/inspect/json.h"
#include "debugger/inspect/listing.h"
#include "debugger/inspect/summary.h"
#include "debugger/report/abend_report.h"
#include "runtime/storage.h"
#include "tests/fuzz/image.h"
#include "tests/fuzz/trial.h"

/* These are the bits of the input's last byte. */
enum { OPTION_Z390 = 1, OPTION_AMODE_31 = 2, OPTION_BINARY = 4, OPTION_ASCII = 8 };

/* A run is given up after this many abends. */
enum { MOST_ABENDS = 12 };

size_t LLVMFuzzerCustomMutator(uint8_t *input, size_t size, size_t capacity, unsigned seed)
{
    return image_mutate(input, size, capacity, seed, TOWARDS_SERVICES);
}

/* Makes files for the program to open and modules for it to load, under the names that the tests use most. */
static void make_files(const Bytes *module)
{
    static const char lines[] = "A\nB\nC\n\nTHE FIFTH LINE\nF\n";
    static const uint8_t return_at_once[] = {0x07, 0xFE}; /* BR 14 */
    Bytes leaf = image_to_module(return_at_once, sizeof return_at_once);
    REQUIRE(!mkdir("lib", S_IRWXU));
    scratch_write("in", lines, strlen(lines));
    scratch_write("io", lines, strlen(lines));
    scratch_write("lib/one", lines, strlen(lines));
    scratch_write("lib/count.390", leaf.items, leaf.count);
    scratch_write("lib/sub.390", module->items, module->count);
    VEC_FREE(&leaf);
}

static const LineTables no_sources;

/* Prints the program in every form that `deckhand inspect` has. */
static void inspect(Task *task)
{
    const Debuggee debuggee = {.task = task, .sources = &no_sources};
    const Printer printer = {.debuggee = &debuggee, .out = stdout};
    Findings findings;
    findings_make(&findings, &debuggee, FINDINGS_WHOLE_PROGRAM);
    inspect_print_summary(&printer, &findings, &(MemberList){0});
    inspect_print_json(&printer, &findings, &(MemberList){0});
    inspect_print_listing(&printer, findings_root(&findings), &(AddressRanges){0});
    inspect_print_graph(&printer, findings_root(&findings), &(AddressRanges){0});
    findings_release(&findings);
}

static void run_past_abends(const Trial *trial, Outcome *outcome)
{
    Task *task = trial->task;
    Cpu *cpu = &task->m->cpu;
    for (unsigned abends = 1;; abends++) {
        StepState state = supervisor_run(task->space);
        REQUIRE(state != STEP_READY);
        task = task->space->running;
        outcome_note_stop(outcome, cpu, state == STEP_ENDED ? task->step->return_code : task->abend.code);
        if (state == STEP_ENDED)
            return;
        const uint8_t *failed = storage_read(task->m, task->abend.again, 1);
        bool last = !failed || abends == MOST_ABENDS || trial_timed_out(trial);
        /* Only the first abend and the last are reported. */
        if (last || abends == 1)
            abend_report(task, &no_sources, stderr);
        if (last)
            return;
        supervisor_undo_abend(task->space);
        cpu->pc += insn_length(*failed);
    }
}

static void run(const uint8_t *input, size_t size, Setting setting, Outcome *outcome)
{
    unsigned choice = input[size - 1];
    bool binary = choice & OPTION_BINARY;
    const char *dds[] = {binary ? "IN=in,binary" : "IN=in",
                         "IN=io",
                         binary ? "OUT=out,binary" : "OUT=out",
                         "IO=io",
                         "LIB=lib",
                         "SNAPS=dummy"};
    Error error = {0};
    Bytes file = image_to_module(input, size - 1);
    make_files(&file);
    Library *library = library_new(NULL);
    const LinkOptions link = {.force_dialect = true, .dialect = choice & OPTION_Z390 ? DIALECT_Z390 : DIALECT_MVS};
    const LinkInput main_file = {.path = "lib/main", .bytes = file.items, .size = file.count};
    Module *module = link_program(library, &main_file, 1, &link, &error);
    const StepOptions options = {.module = module,
                                 .library = library,
                                 .parm = "PARM",
                                 .amode = choice & OPTION_AMODE_31 ? 31 : 24,
                                 .z390 = {.assist = true, .ascii = choice & OPTION_Z390 && choice & OPTION_ASCII},
                                 .time_limit = setting.time_limit,
                                 .data_sets = {.definitions = dds, .definition_count = COUNT_OF(dds), .catalog = "."}};
    Trial trial;
    REQUIRE(module);
    /* Inspecting loads the modules that the program names, so the run that is compared must start afresh. */
    if (setting.hot && setting.engine == ENGINE_INTERP) {
        REQUIRE(trial_start(&trial, options, setting));
        inspect(trial.task);
        trial_end(&trial);
    }
    REQUIRE(trial_start(&trial, options, setting));
    uint32_t origin = program_running(trial.task)->origin;
    run_past_abends(&trial, outcome);
    outcome_note_storage(outcome, &trial, origin, module->size);
    /* Output may be lost, but never without a message. */
    REQUIRE(supervisor_finish(trial.task->space, &error) || error.message);
    error_clear(&error);
    trial_end(&trial);
    module_free(module);
    library_free(library);
    VEC_FREE(&file);
}

void fuzz_one(const uint8_t *input, size_t size)
{
    if (size)
        compare_engines(input, size, run);
}
