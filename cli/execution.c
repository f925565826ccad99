#include "cli/execution.h"

#include "cli/background.h"
#include "cli/signals.h"
#include "cli/status.h"
#include "debugger/report/abend_report.h"

static ProgramOutcome failure(Error *error)
{
    cannot_run(error);
    return (ProgramOutcome){.ending = ENDING_FAILED};
}

ProgramOutcome outcome_of_failure(const Run *run, Error *error)
{
    if (run->module || !run->options->program || error->kind != ERROR_NOT_FOUND)
        return failure(error);
    complain("abend S806: %s", error->message);
    error_clear(error);
    return (ProgramOutcome){.ending = ENDING_ABENDED, .code = SYSTEM_CODE(0x806)};
}

ProgramOutcome outcome_after_finishing(Run *run)
{
    Error error = {0};
    bool abended = run_state(run) == STEP_ABENDED;
    uint32_t abend_code = abended ? run->space->running->abend.code : 0;
    /* Finishing settles the return code of an ASSIST program. */
    bool finished = run_finish(run, &error);
    ProgramOutcome outcome = {.ending = ENDING_ENDED, .code = run->space->step->return_code};
    if (!finished)
        outcome = failure(&error);
    return abended ? (ProgramOutcome){.ending = ENDING_ABENDED, .code = abend_code} : outcome;
}

bool end_trace(Run *run)
{
    Error error = {0};
    if (run_end_trace(run, &error))
        return true;
    cannot_run(&error);
    return false;
}

static ProgramOutcome execute(const Options *options, Run *run)
{
    Error error = {0};
    /* A signal may have come between two steps of a job, when there was no program for it to interrupt. */
    if (!signals_have_come() && !run_execute(run, &error))
        return failure(&error);
    if (signals_have_come())
        return (ProgramOutcome){.ending = ENDING_STOPPED};

    const LinkedProgram *linked = &run->options->linked;
    if (run_state(run) == STEP_ABENDED && linked->report_abend)
        linked->report_abend(run, stderr);
    else if (run_state(run) == STEP_ABENDED)
        abend_report(run->space->running, &run->line_tables, stderr);
    ProgramOutcome outcome = outcome_after_finishing(run);
    if (!end_trace(run))
        outcome.ending = ENDING_FAILED;
    if (options->stats && linked->report_figures)
        linked->report_figures(run, stderr);
    else if (options->stats)
        jit_report(run->jit, stderr);
    return outcome;
}

Execution execute_started(const Options *options, Run *run)
{
    signals_direct_to(run->space);
    Execution execution = {.outcome = execute(options, run)};
    execution.signal = signals_take();
    signals_direct_to(NULL);
    return execution;
}

Execution execute_program(const Options *options, const RunOptions *program)
{
    Run run;
    Error error = {0};
    Execution execution = {0};
    RunOptions chosen = *program;
    chosen.jit.background = !options->no_background && !background_is_switched_off(chosen.host);
    if (run_link(&run, &chosen, &error) && run_start(&run, &error)) {
        execution = execute_started(options, &run);
        if (!execution.signal && execution.outcome.ending != ENDING_FAILED)
            background_start(run.jit);
    } else {
        execution.outcome = outcome_of_failure(&run, &error);
    }
    if (run.module)
        memcpy(execution.program, run.module->name, NAME_SIZE);
    run_close(&run);
    return execution;
}
