#include "svc/mvs/core/control_blocks.h"

#include "runtime/instructions/facilities.h"
#include "svc/mvs/core/program_blocks.h"
#include "svc/mvs/core/system_tables.h"
#include "svc/mvs/core/task_blocks.h"
#include "svc/mvs/core/unfilled.h"

/*
 * Only the interpreter can read an observed page. Some run-times go through the TCB at every call, so a page stops
 * being observed after this many reads, which together cost less than a millisecond.
 */
enum { MOST_OBSERVED_READS = 4000 };

/*
 * A program finds its CPU time by adding the time since LCCADTOD to ASCBEJST, and starts again if LCCADTOD has changed
 * meanwhile. So the two must change only now and then.
 */
#define DISPATCH_INTERVAL TOD_HUNDREDTH

static void fill_times(Task *task)
{
    int32_t zone = clock_zone(&task->step->clock);
    CivilTime start = clock_civil(control_blocks(task)->start_time, zone);
    uint32_t date = civil_packed_date(&start);
    uint64_t hundredths = start.since_midnight / TOD_HUNDREDTH, offset = (uint64_t)zone * TOD_SECOND;
    block_put(task, CVT, FIELD_CVTDATE, date);
    /* CVTTZ is the high word of a TOD clock value, so its unit is 1.048576 seconds. */
    block_put(task, CVT, FIELD_CVTTZ, offset >> 32);
    block_put(task, (uint32_t)system_blocks[BLOCK_CVTXTNT2].address, FIELD_CVTLDTO, offset);
    block_put(task, LCCA, FIELD_LCCADTOD, control_blocks(task)->dispatch_time);
    block_put(task, SMCA, FIELD_SMCAITME, hundredths);
    block_put(task, SMCA, FIELD_SMCAIDTE, date);
    block_put(task, JMR, FIELD_JMRENTRY, hundredths);
    block_put(task, JMR, FIELD_JMREDATE, date);
    block_put(task, JCT, FIELD_JCTJMRSS, hundredths);
    block_put(task, JCT, FIELD_JCTJMRJT, hundredths);
    /* These two have room for YYDDDF, without the century. */
    block_put(task, JCT, FIELD_JCTJMRJD, date);
    block_put(task, JCT, FIELD_JCTSSD, date);
}

static void fill_region(Task *task)
{
    uint64_t region = task->step->options.region;
    uint64_t below = region ? MIN(region, BELOW_BYTES) : BELOW_BYTES;
    uint64_t above = region ? MIN(region, ABOVE_BYTES) : ABOVE_BYTES;
    block_put(task, LDA, FIELD_LDAREGRQ, MIN(region, ABOVE_BYTES));
    block_put(task, LDA, FIELD_LDALIMIT, below);
    block_put(task, LDA, FIELD_LDAVVRG, below);
    block_put(task, PQE, FIELD_PQESIZE, below);
    block_put(task, PQE, FIELD_PQETCB, (uint32_t)first_task_block(BLOCK_TCB));
    block_put(task, LDA, FIELD_LDAELIM, above);
    block_put(task, LDA, FIELD_LDAEVVRG, above);
}

JobNames control_blocks_names(const Task *task)
{
    const StepOptions *options = &task->step->options;
    const char *job = options->job_name ? options->job_name : MVS_JOB_NAME;
    if (options->procedure_step_name && *options->procedure_step_name)
        return (JobNames){.job = job, .step = options->procedure_step_name, .caller = options->step_name};
    return (JobNames){.job = job, .step = options->step_name ? options->step_name : MVS_STEP_NAME, .caller = ""};
}

static void fill_names(Task *task)
{
    JobNames names = control_blocks_names(task);
    block_put_name(task, JCT, FIELD_JCTJNAME, names.job);
    block_put_name(task, CSCB, FIELD_CHKEY, names.job);
    block_put_name(task, JMR, FIELD_JMRJOB, names.job);
    block_put_name(task, (uint32_t)system_blocks[BLOCK_JSAB].address, FIELD_JSABJBNM, names.job);
    block_put_name(task, SCT, FIELD_SCTSNAME, names.step);
    block_put_name(task, SCT, FIELD_SCTSCLPC, names.caller);
    block_put_name(task, CSCB, FIELD_CHSTEP, *names.caller ? names.caller : names.step);
    block_put_name(task, JSCB, FIELD_JSCBPGMN, task->step->options.module->name);
    block_put_name(task, SCT, FIELD_SCTPGMNM, task->step->options.module->name);
}

void control_blocks_complete(Task *task)
{
    ControlBlocks *blocks = control_blocks(task);
    if (blocks->built)
        return;
    blocks->built = true;
    for (SystemBlockId id = 0; id < SYSTEM_BLOCK_COUNT; id++)
        if (system_blocks[id].address != ANYWHERE)
            block_format(task, id, (uint32_t)system_blocks[id].address);
    facilities_list(block_field(task, 0, FIELD_FLCFACL));
    fill_times(task);
    fill_region(task);
    fill_names(task);
    put_be(storage_write_privileged(task->m, COMMUNICATIONS_LIST, WORD), WORD, ZERO_WORD);
    fill_pc_table(storage_write_privileged(task->m, PC_TABLE, PC_TABLE_BYTES));
    fill_callable_tables(storage_write_privileged(task->m, CALLABLE_TABLES, CALLABLE_TABLES_BYTES), CALLABLE_TABLES);
    /* An RB points to a CDE, and the TCB to both. */
    Task *first = blocks->tasks.items[0]->task;
    program_blocks_build(first);
    task_blocks_build(first);
    blocks->plant_routines(task);
}

/* As for STIMER TASK, the job's CPU time is taken to be the time that has passed. */
static void update_cpu_time(Task *task)
{
    ControlBlocks *blocks = control_blocks(task);
    uint64_t now = clock_peek(&task->step->clock);
    if (now < blocks->dispatch_time + DISPATCH_INTERVAL)
        return;
    blocks->dispatch_time = now;
    block_put(task, LCCA, FIELD_LCCADTOD, now);
    block_put(task, ASCB, FIELD_ASCBEJST, now - blocks->start_time);
}

/* This is the machine's Supervisor.reading. */
static void on_read(void *context, uint32_t address, uint32_t length)
{
    Task *task = ((AddressSpace *)context)->running;
    control_blocks_complete(task);
    /* What a monitor or a report reads while the program stands still is not the program's doing. */
    if (!task->m->unwind)
        return;
    if (address >= CONTROL_BLOCKS_END) {
        unfilled_note_read_through(task, address);
        return;
    }
    unfilled_note_read(task, address, length);
    if (address < FBQE + (uint32_t)system_blocks[BLOCK_FBQE].size && address + length > FBQE)
        block_put(task, FBQE, FIELD_FBQSIZE, heap_largest(task->space->heap, 0, HEAP_BELOW));
    uint32_t page = address / PAGE_BYTES;
    if (page == ASCB / PAGE_BYTES)
        update_cpu_time(task);
    else if (++control_blocks(task)->low_reads[page] == MOST_OBSERVED_READS)
        storage_observe(task->m, page * PAGE_BYTES, PAGE_BYTES, false);
}

void control_blocks_start(Task *task, uint32_t first_save_area, Service *plant_routines)
{
    ControlBlocks *blocks = alloc_zeroed(1, sizeof *blocks);
    mvs_state(task)->blocks = blocks;
    blocks->plant_routines = plant_routines;
    blocks->start_time = task->step->clock.now;
    blocks->dispatch_time = blocks->start_time;
    task_blocks_start(task, first_save_area);
    task->m->supervisor.reading = on_read;
    storage_set_access(task->m, 0, CONTROL_BLOCKS_END, PAGE_READ_ONLY);
    storage_observe(task->m, 0, CONTROL_BLOCKS_END, true);
    storage_set_access(task->m, LACKING_AREA, LACKING_AREA_END - LACKING_AREA, PAGE_READ_ONLY);
    storage_observe(task->m, LACKING_AREA, LACKING_AREA_END - LACKING_AREA, true);
}

void control_blocks_release(Task *task)
{
    ControlBlocks *blocks = control_blocks(task);
    if (!blocks)
        return;
    task_blocks_release(blocks);
    VEC_FREE(&blocks->job_pack);
    VEC_FREE(&blocks->unfilled_reads);
    free(blocks);
}
