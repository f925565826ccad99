/* `deckhand run`: links the files, runs the program, and reports how it ended. */
#include "cli/commands.h"
#include "cli/execution.h"
#include "cli/result_file.h"
#include "cli/signals.h"

int command_run(const Options *options)
{
    /* The result is that of a job with this one step. */
    JobStepResult step = {.name = "RUN", .outcome.ending = ENDING_RUNNING};
    JobResult result = {.ending = ENDING_RUNNING, .steps = {.items = &step, .count = 1}};
    if (!result_file_update(options, &result))
        return EXIT_CANNOT_RUN;

    const Executor *executor = options->executor;
    Execution execution = executor
                              ? executor->execute(executor->context, options, &options->run, /* is_watched= */ true)
                              : execute_program(options, &options->run);
    step.outcome = execution.outcome;
    memcpy(step.program, execution.program, NAME_SIZE);
    result.ending = step.outcome.ending;
    result.return_code = result.ending == ENDING_ENDED ? step.outcome.code : 0;
    bool written = result_file_update(options, &result);
    if (execution.signal)
        signals_die_of(execution.signal);
    return written ? status_of_outcome(step.outcome, options->max_rc) : EXIT_CANNOT_RUN;
}
