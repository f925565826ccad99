#include "debugger/report/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <sys/stat.h>
#include <unistd.h>

#include "debugger/core/address_range.h"
#include "debugger/report/display.h"
#include "frontend/effects.h"
#include "runtime/storage.h"
#include "support/write_signals.h"

enum { MOST_STORES = 4, TRACE_TEXT_WIDTH = 28 };

struct Trace {
    const Host *host;
    const char *path;  /* The path is null if the trace goes to standard error. */
    Debuggee debuggee; /* Its task is null until the trace has been attached. */
    int descriptor;    /* The stream of the printer writes to this, and closes it. */
    Printer printer;
    AddressRanges ranges;

    /* The remaining members describe the instruction that is running, if `in_instruction` is set. */
    bool in_instruction;
    Cpu cpu_before;
    char location[ADDRESS_TEXT_SIZE]; /* It is named beforehand, since the instruction may delete its own module. */
    int padding;                      /* So many blanks bring the first effect to its column. */
    Extent stores[MOST_STORES];
    unsigned store_count;
    bool more_stores; /* The instruction has stored into more areas than `stores` holds. */
};

/* To stdio, anything less than the whole is a failure. */
static ssize_t write_to_descriptor(void *cookie, const char *bytes, size_t size)
{
    const Trace *trace = cookie;
    size_t done = 0;
    while (done < size) {
        ssize_t written = write_without_signals(trace->descriptor, bytes + done, size - done);
        if (written < 0)
            break;
        done += (size_t)written;
    }
    return (ssize_t)done;
}

static int close_descriptor(void *cookie)
{
    const Trace *trace = cookie;
    return close(trace->descriptor);
}

/* A stream of stdio's own making would raise SIGPIPE or SIGXFSZ in a process that is not deckhand's. */
static FILE *open_stream(Trace *trace)
{
    const cookie_io_functions_t functions = {.write = write_to_descriptor, .close = close_descriptor};
    FILE *stream = alloc_checked(fopencookie(trace, "w", functions));
    if (isatty(trace->descriptor))
        setlinebuf(stream);
    return stream;
}

Trace *trace_create(const TraceOptions *options, Error *error)
{
    const char *path = options->path && *options->path ? options->path : NULL;
    /* The trace gets a descriptor of its own, so that closing it leaves the host's open. */
    int descriptor = path ? open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, DEFFILEMODE)
                          : fcntl(options->host->error, F_DUPFD_CLOEXEC, 0);
    if (descriptor < 0) {
        error_format(error, "--trace: %s: %s", path ? path : "", strerror(errno));
        return NULL;
    }
    Trace *trace = alloc_zeroed(1, sizeof *trace);
    trace->descriptor = descriptor;
    trace->host = options->host;
    trace->path = path;
    trace->debuggee.sources = options->sources;
    trace->printer = (Printer){.debuggee = &trace->debuggee, .out = open_stream(trace)};
    for (size_t i = 0; i < options->range_count; i++)
        VEC_PUSH(&trace->ranges, (AddressRange){.text = options->ranges[i]});
    return trace;
}

static bool close_stream(Trace *trace, Error *error)
{
    bool failed_earlier = ferror(trace->printer.out);
    errno = 0;
    if (fclose(trace->printer.out) == 0 && !failed_earlier)
        return true;
    return FAIL(error, "--trace: cannot write %s: %s", trace->path ? trace->path : "standard error",
                strerror(errno ? errno : EIO));
}

bool trace_close(Trace *trace, Error *error)
{
    if (!trace)
        return true;
    bool complete = close_stream(trace, error);
    VEC_EACH (range, &trace->ranges)
        if (!range->used && trace->debuggee.task)
            host_warn(trace->host, "--trace-range: %s was never in storage", range->text);
    VEC_FREE(&trace->ranges);
    free(trace);
    return complete;
}

void trace_flush(Trace *trace)
{
    (void)fflush(trace->printer.out);
}

static bool on_decoding(void *context, const Insn *insn)
{
    const Trace *trace = context;
    return address_ranges_hold(&trace->ranges, insn->address);
}

/* A trace on standard error may share a terminal with what a service prints, and the two should stay in order. */
static bool may_interleave(const Trace *trace, const Insn *insn)
{
    return insn->id == INSN_SVC && !trace->path;
}

static void on_before(void *context, const Insn *insn)
{
    Trace *trace = context;
    /* A debugging session passes on the instructions that only it wanted, too. */
    if (!address_ranges_hold(&trace->ranges, insn->address))
        return;
    trace->in_instruction = true;
    trace->cpu_before = *debuggee_cpu(&trace->debuggee);
    trace->store_count = 0;
    trace->more_stores = false;
    name_address(trace->debuggee.task, insn->address, trace->location);
    if (may_interleave(trace, insn))
        trace_flush(trace);
}

static void on_storing(void *context, uint32_t address, uint32_t length)
{
    Trace *trace = context;
    if (!trace->in_instruction)
        return;
    /* A store that begins in an earlier one, or just behind it, extends that one. */
    for (Extent *store = trace->stores; store < trace->stores + trace->store_count; store++) {
        if (address >= store->address && address <= extent_end(*store)) {
            store->length = MAX(store->length, address + length - store->address);
            return;
        }
    }
    if (trace->store_count < MOST_STORES)
        trace->stores[trace->store_count++] = (Extent){.address = address, .length = length};
    else
        trace->more_stores = true;
}

/* Prints one of the instruction's effects, with a blank or the padding in front. */
__attribute__((format(printf, 2, 3))) static void print_effect(Trace *trace, const char *format, ...)
{
    print_format(&trace->printer, "%*s", trace->padding + 1, "");
    trace->padding = 0;
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(trace->printer.out, format, arguments);
    va_end(arguments);
}

static void print_changed_registers(Trace *trace, const Cpu *was, const Cpu *now)
{
    for (unsigned r = 0; r < COUNT_OF(now->gpr); r++) {
        if (was->gpr[r] >> 32 != now->gpr[r] >> 32)
            print_effect(trace, "G%u=%016" PRIX64, r, now->gpr[r]);
        else if (was->gpr[r] != now->gpr[r])
            print_effect(trace, "R%u=%08X", r, gpr32(now, r));
        if (was->fpr[r] != now->fpr[r])
            print_effect(trace, "F%u=%016" PRIX64, r, now->fpr[r]);
        if (was->ar[r] != now->ar[r])
            print_effect(trace, "AR%u=%08X", r, now->ar[r]);
    }
    if (was->fpc != now->fpc)
        print_effect(trace, "FPC=%08X", now->fpc);
    if (was->program_mask != now->program_mask)
        print_effect(trace, "PM=%X", now->program_mask);
    if (was->amode != now->amode)
        print_effect(trace, "AMODE=%u", now->amode);
}

static void print_stores(Trace *trace)
{
    Task *task = trace->debuggee.task;
    for (const Extent *store = trace->stores; store < trace->stores + trace->store_count; store++) {
        /* A service may have freed the storage again. */
        const uint8_t *bytes = storage_read(task->m, store->address, store->length);
        if (!bytes)
            continue;
        char name[ADDRESS_NAME_SIZE];
        if (!debuggee_name_field(&trace->debuggee, store->address, name))
            name_address(task, store->address, name);
        print_effect(trace, "%s=", name);
        print_hex(&trace->printer, bytes, store->length);
    }
    if (trace->more_stores)
        print_effect(trace, "...");
}

/* The condition code is shown whenever it is set, even to its old value. A jump such as SVC only may set it. */
static bool shows_condition_code(const Trace *trace, const Insn *insn)
{
    if (debuggee_cpu(&trace->debuggee)->cc != trace->cpu_before.cc)
        return true;
    unsigned effects = insn_effects(insn);
    return (effects & SETS_CC) && !(effects & JUMPS);
}

static void on_after(void *context, const Insn *insn)
{
    Trace *trace = context;
    if (!trace->in_instruction)
        return;
    trace->in_instruction = false;
    Task *task = trace->debuggee.task;
    const Cpu *cpu = &task->m->cpu;
    if (may_interleave(trace, insn))
        console_flush(&task->step->console);

    char text[DISASSEMBLY_SIZE];
    instruction_text(&trace->printer, insn, text);
    print_format(&trace->printer, "%-*s %s", DISPLAY_LOCATION_WIDTH, trace->location, text);
    trace->padding = MAX(0, TRACE_TEXT_WIDTH - (int)strlen(text));
    print_changed_registers(trace, &trace->cpu_before, cpu);
    print_stores(trace);
    if (shows_condition_code(trace, insn))
        print_effect(trace, "CC=%u", cpu->cc);
    if (cpu->pc != insn->address + insn->length) {
        char target[ADDRESS_TEXT_SIZE];
        name_address(task, cpu->pc, target);
        print_effect(trace, "-> %s", target);
    }
    print_format(&trace->printer, "\n");
}

/* Gives addresses to the ranges that have none. A name that is not in storage yet is no failure. */
static bool resolve_ranges(Trace *trace, Error *error)
{
    VEC_EACH (range, &trace->ranges) {
        if (range->resolved || address_range_resolve(range, &trace->debuggee, error))
            continue;
        if (error->kind != ERROR_NOT_FOUND)
            return FAIL_AGAIN(error, "--trace-range: %s", error->message);
        error_clear(error);
    }
    return true;
}

bool trace_attach(Trace *trace, Task *task, Error *error)
{
    trace->debuggee.task = task;
    task->m->observer = (Observer){.context = trace,
                                   .wants = on_decoding,
                                   .before = on_before,
                                   .after = on_after,
                                   .storing = on_storing,
                                   .watches_everything = true};
    /*
     * Loading the program has stored into some pages already, and further stores there would pass unseen. Changing the
     * watches of a page makes the runtime look at its next store again.
     */
    for (uint64_t page = 0; page < STORAGE_SIZE; page += PAGE_BYTES)
        if (storage_access(task->m, page) == PAGE_WRITABLE)
            storage_watch(task->m, (uint32_t)page, PAGE_BYTES, /* watched= */ false);
    VEC_EACH (range, &trace->ranges)
        range->resolved = false;
    if (resolve_ranges(trace, error))
        return true;
    trace->debuggee.task = NULL;
    return false;
}

static void on_loaded(void *context, const Program *program)
{
    Trace *trace = context;
    (void)program;
    Error error = {0};
    if (!resolve_ranges(trace, &error))
        host_warn(trace->host, "%s", error.message);
    error_clear(&error);
}

static void on_unloading(void *context, const Program *program)
{
    Trace *trace = context;
    VEC_EACH (range, &trace->ranges)
        if (range->first - program->origin < program->module->size)
            range->resolved = false;
}

ProgramHooks trace_hooks(Trace *trace)
{
    if (!trace)
        return (ProgramHooks){0};
    return (ProgramHooks){.context = trace, .loaded = on_loaded, .unloading = on_unloading};
}
