/* What a machine is given before it starts: its files, options, streams and environment. */
#include "api/option_values.h"
#include "libdeckhand/state.h"

static const char *keep(deckhand_machine *machine, const char *text)
{
    return arena_copy(&machine->settings, text, strlen(text));
}

static deckhand_status add_input(deckhand_machine *machine, void *request)
{
    LinkInput input = *(const LinkInput *)request;
    input.path = keep(machine, input.path);
    if (input.bytes)
        input.bytes = (const uint8_t *)arena_copy(&machine->settings, input.bytes, input.size);
    VEC_PUSH(&machine->inputs, input);
    return DECKHAND_OK;
}

deckhand_status deckhand_add_file(deckhand_machine *machine, const char *path)
{
    return embedding_guard(machine, EMBEDDING_NEW, add_input, &(LinkInput){.path = path});
}

deckhand_status deckhand_add_bytes(deckhand_machine *machine, const char *name, const void *bytes, size_t size)
{
    LinkInput input = {.path = name, .bytes = size > 0 ? bytes : "", .size = size};
    return embedding_guard(machine, EMBEDDING_NEW, add_input, &input);
}

typedef struct MachineOption {
    const char *name;
    OptionReader *read;
    size_t field; /* The offset of its member in the machine. */
} MachineOption;

#define INTO(member) offsetof(deckhand_machine, member)

/* A name that has been released must stay, with its meaning. */
static const MachineOption machine_options[] = {
    {"--abi", option_read_dialect, INTO(options.link)},
    {"--amode", option_read_amode, INTO(options.step.amode)},
    {"--ascii", option_read_flag, INTO(options.step.z390.ascii)},
    {"--assist", option_read_flag, INTO(options.step.z390.assist)},
    {"--catalog", option_read_name, INTO(options.step.data_sets.catalog)},
    {"--clock", option_read_clock, INTO(options.step.clock)},
    {"--codepage", option_read_name, INTO(options.step.codepage)},
    {"--compiler", option_read_name, INTO(host.compiler_path)},
    {"--confine", option_read_flag, INTO(host.confined)},
    {"--dd", option_read_another, INTO(options.dds)},
    {"--engine", option_read_engine, INTO(options.jit.engine)},
    {"--entry", option_read_name, INTO(options.link.entry)},
    {"--lib", option_read_another, INTO(options.libraries)},
    {"--native", option_read_another, INTO(options.natives.libraries)},
    {"--no-cache", option_read_flag, INTO(options.jit.no_cache)},
    {"--no-init", option_read_flag, INTO(options.step.z390.no_init)},
    {"--no-load-high", option_read_flag, INTO(options.step.z390.no_load_high)},
    {"--no-protect", option_read_flag, INTO(options.step.z390.no_protect)},
    {"--no-timing", option_read_flag, INTO(options.step.z390.no_timing)},
    {"--parm", option_read_text, INTO(options.step.parm)},
    {"--perf-map", option_read_flag, INTO(options.jit.perf_map)},
    {"--region", option_read_size, INTO(options.step.region)},
    {"--svc", option_read_svc_answer, INTO(options.step.svc_answers)},
    {"--sysparm", option_read_text, INTO(options.sysparm)},
    {"--time", option_read_seconds, INTO(options.step.time_limit)},
    {"--trace", option_read_name, INTO(options.trace)},
    {"--trace-range", option_read_another, INTO(options.ranges_to_trace)},
    {"--zap", option_read_another, INTO(options.zaps)},
    {"-I", option_read_another, INTO(options.include_directories)},
};

typedef struct OptionRequest {
    const char *name, *value;
} OptionRequest;

static deckhand_status set_option(deckhand_machine *machine, void *request)
{
    const OptionRequest *given = request;
    const MachineOption *option = machine_options, *end = machine_options + COUNT_OF(machine_options);
    while (option < end && strcmp(option->name, given->name) != 0)
        option++;
    if (option == end)
        return embedding_fail(machine, DECKHAND_MISUSE, "the library has no option %s", given->name);
    bool takes_value = option->read != option_read_flag;
    if (takes_value != (given->value != NULL))
        return embedding_fail(machine, DECKHAND_MISUSE, "%s %s value", option->name,
                              takes_value ? "needs a" : "takes no");
    Error error = {0};
    if (option->read((char *)machine + option->field, keep(machine, takes_value ? given->value : ""), &error))
        return DECKHAND_OK;
    error_format(&error, "%s: %s", option->name, error.message);
    return embedding_fail_with(machine, DECKHAND_MISUSE, &error);
}

deckhand_status deckhand_set_option(deckhand_machine *machine, const char *name, const char *value)
{
    return embedding_guard(machine, EMBEDDING_NEW, set_option, &(OptionRequest){.name = name, .value = value});
}

deckhand_status deckhand_set_streams(deckhand_machine *machine, int input, int output, int error)
{
    deckhand_status status = embedding_expect(machine, EMBEDDING_NEW);
    if (status != DECKHAND_OK)
        return status;
    if (input < 0 || output < 0 || error < 0)
        return embedding_fail(machine, DECKHAND_MISUSE,
                              "a descriptor is negative; open /dev/null for an unused stream");
    machine->host.input = input;
    machine->host.output = output;
    machine->host.error = error;
    return DECKHAND_OK;
}

static deckhand_status set_environment(deckhand_machine *machine, void *request)
{
    const char *const *variables = request;
    size_t count = 0;
    while (variables && variables[count])
        count++;
    char **copy = arena_take(&machine->settings, (count + 1) * sizeof *copy);
    for (size_t i = 0; i < count; i++)
        copy[i] = arena_copy(&machine->settings, variables[i], strlen(variables[i]));
    machine->host.environment = copy;
    return DECKHAND_OK;
}

deckhand_status deckhand_set_environment(deckhand_machine *machine, const char *const *variables)
{
    return embedding_guard(machine, EMBEDDING_NEW, set_environment, (void *)variables);
}

deckhand_status deckhand_set_warning_handler(deckhand_machine *machine, deckhand_warning_handler *handler,
                                             void *context)
{
    deckhand_status status = embedding_expect(machine, EMBEDDING_NEW);
    if (status == DECKHAND_OK) {
        machine->host.message = handler;
        machine->host.context = context;
    }
    return status;
}
