#include "editor/dap/launch.h"

#include <string.h>
#include <strings.h>

/* Returns a member, or null if it is missing or is JSON's null. */
static json_t *given(const json_t *arguments, const char *key)
{
    json_t *value = json_object_get(arguments, key);
    return json_is_null(value) ? NULL : value;
}

static bool is_c_string(const json_t *value)
{
    return json_is_string(value) && strlen(json_string_value(value)) == json_string_length(value);
}

/* An empty string counts as none. */
static bool read_text(const json_t *arguments, const char *key, const char **text, Error *error)
{
    const json_t *value = given(arguments, key);
    *text = json_string_length(value) > 0 ? json_string_value(value) : NULL;
    return !value || is_c_string(value) || FAIL(error, "\"%s\" must be a string", key);
}

/* A flag that is not given stays as it is. */
static bool read_flag(const json_t *arguments, const char *key, bool *flag, Error *error)
{
    const json_t *value = given(arguments, key);
    *flag = json_member_boolean(arguments, key, *flag);
    return !value || json_is_boolean(value) || FAIL(error, "\"%s\" must be true or false", key);
}

static bool are_words(const json_t *words)
{
    for (size_t i = 0; i < json_array_size(words); i++)
        if (!is_c_string(json_array_get(words, i)))
            return false;
    return !words || json_is_array(words);
}

static bool are_variables(json_t *environment)
{
    const char *name = NULL;
    const json_t *value = NULL;
    json_object_foreach (environment, name, value)
        if (!*name || strchr(name, '=') || !(json_is_null(value) || is_c_string(value)))
            return false;
    return !environment || json_is_object(environment);
}

bool dap_launch_read(const json_t *arguments, DapLaunch *launch, Error *error)
{
    *launch = (DapLaunch){.words = given(arguments, "args"), .environment = given(arguments, "env")};
    if (!read_text(arguments, "program", &launch->program, error) ||
        !read_text(arguments, "cwd", &launch->directory, error) ||
        !read_text(arguments, "step", &launch->step, error) || !read_text(arguments, "stdin", &launch->input, error))
        return false;
    if (!launch->program)
        return FAIL(error, "\"program\" is missing: it names the source, the deck or the JCL to run");
    if (!are_words(launch->words))
        return FAIL(error, "\"args\" must be an array of strings, such as [\"--dd\", \"STAFF=staff.txt\"]");
    if (!are_variables(launch->environment))
        return FAIL(error, "\"env\" must be an object that gives a string or null for each variable's name");
    const char *suffix = strrchr(launch->program, '.');
    launch->is_job = launch->step || (suffix && strcasecmp(suffix, ".jcl") == 0);
    return read_flag(arguments, "job", &launch->is_job, error) &&
           read_flag(arguments, "stopOnEntry", &launch->stops_on_entry, error) &&
           read_flag(arguments, "noDebug", &launch->no_debug, error) &&
           read_flag(arguments, "macroTrace", &launch->macro_trace, error);
}
