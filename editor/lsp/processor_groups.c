#include "editor/lsp/processor_groups.h"

#include <sys/stat.h>
#include <unistd.h>

#include "assembler/core/format.h"
#include "editor/lsp/commented_json.h"
#include "editor/lsp/paths.h"
#include "editor/lsp/wildcards.h"
#include "editor/protocol/json_text.h"
#include "support/file.h"

#define CONFIGURATION_FOLDER ".hlasmplugin"
#define GROUPS_FILE CONFIGURATION_FOLDER "/proc_grps.json"
#define PROGRAMS_FILE CONFIGURATION_FOLDER "/pgm_conf.json"
#define SETTINGS_FILE ".vscode/settings.json"
/* This is the name of a group without libraries, which needs no definition. */
#define EMPTY_GROUP "*NOPROC*"

struct GroupProject {
    char *root;
    char *stamp;      /* This text changes whenever one of the files does. */
    json_t *groups;   /* This maps a group's name to its "libraries" and its "options". */
    json_t *programs; /* Each of these has a "pattern", the name of a "group", and "options". */
    json_t *limit;
    json_t *findings;
};

/* A project while it is being read. */
typedef struct ProjectReading {
    GroupProject *project;
    CommentedJson settings; /* VS Code's settings for the folder give ${config:NAME} its value. */
    const CommentedJson *file;
} ProjectReading;

/* A setting's name may be written as one key, or as keys within each other. */
static const char *setting_value(const json_t *settings, TextSpan name)
{
    const json_t *whole = json_object_getn(settings, name.text, name.length);
    const char *period = memchr(name.text, '.', name.length);
    if (whole || !period)
        return json_string_value(whole);
    return setting_value(json_object_getn(settings, name.text, (size_t)(period - name.text)),
                         span_between(period + 1, span_end(name)));
}

/* Returns a string with ${workspaceFolder} and ${config:NAME} replaced, or null after reporting that one is unknown. */
static char *substituted(const ProjectReading *reading, const char *string)
{
    Bytes text = {0};
    const char *rest = string;
    for (const char *open; (open = strstr(rest, "${")) && strchr(open, '}');) {
        TextSpan name = span_between(open + strlen("${"), strchr(open, '}'));
        const char *value = NULL;
        if (span_is(name, "WORKSPACEFOLDER"))
            value = reading->project->root;
        else if (!strncmp(name.text, "config:", strlen("config:")))
            value = setting_value(reading->settings.root, span_drop_first(name, strlen("config:")));
        if (!value) {
            commented_json_report(reading->file, string, SEVERITY_WARNING, "${%.*s} has no value in " SETTINGS_FILE,
                                  SPAN_ARGUMENTS(name));
            VEC_FREE(&text);
            return NULL;
        }
        format_append(&text, "%.*s%s", (int)(open - rest), rest, value);
        rest = span_end(name) + 1;
    }
    bytes_append(&text, rest, strlen(rest) + 1);
    return (char *)text.items;
}

/* Returns the absolute form of a path or a pattern, with links resolved in the directories before any wildcard. */
static char *absolute_pattern(const ProjectReading *reading, const char *written)
{
    char *text = substituted(reading, written);
    if (!text)
        return NULL;
    for (char *slash = strchr(text, '\\'); slash; slash = strchr(slash, '\\'))
        *slash = '/';
    char *whole = uri_to_path(text);
    if (!whole)
        whole = text[0] == '/' ? alloc_string(text) : alloc_format("%s/%s", reading->project->root, text);
    size_t fixed_length = strcspn(whole, "*?");
    char *fixed = alloc_format("%.*s", (int)fixed_length, whole), *resolved = path_of_file_resolved(fixed);
    char *pattern = alloc_format("%s%s", resolved, whole + fixed_length);
    free(text);
    free(whole);
    free(fixed);
    free(resolved);
    return pattern;
}

static void find_directories(const ProjectReading *reading, const char *written, bool is_optional, json_t *directories)
{
    char *pattern = absolute_pattern(reading, written);
    if (!pattern)
        return;
    if (wildcards_occur_in(pattern)) {
        if (!wildcards_find_libraries(pattern, directories))
            commented_json_report(reading->file, written, SEVERITY_WARNING,
                                  "the search for %s was given up after %d files", pattern, MOST_ENTRIES_OF_A_TREE);
    } else if (!access(pattern, R_OK)) {
        json_array_append_new(directories, json_text(pattern));
    } else if (!is_optional) {
        commented_json_report(reading->file, written, SEVERITY_ERROR, "the library %s cannot be read", pattern);
    }
    free(pattern);
}

/* A library is a path, or an object with a path or with a place on a mainframe. */
static void add_library(const ProjectReading *reading, const json_t *library, json_t *libraries)
{
    const char *written =
        json_is_string(library) ? json_string_value(library) : json_member_text(library, "path", NULL);
    bool is_optional = json_member_boolean(library, "optional", false);
    if (!written) {
        const char *remote = json_member_text(library, "dataset", json_member_text(library, "environment", NULL));
        if (!remote)
            commented_json_report(reading->file, "libs", SEVERITY_ERROR, "a library needs a path");
        else if (!is_optional)
            commented_json_report(reading->file, remote, SEVERITY_WARNING,
                                  "%s is on a mainframe, and deckhand reads only local libraries", remote);
        return;
    }
    json_t *extensions = json_object_get(library, "macro_extensions");
    if (!json_array_size(extensions))
        extensions = json_object_get(reading->file->root, "macro_extensions");
    json_t *directories = json_array();
    find_directories(reading, written, is_optional, directories);
    for (size_t i = 0; i < json_array_size(directories); i++) {
        char *path = path_resolved(json_string_value(json_array_get(directories, i)));
        json_array_append_new(libraries, json_pack("{sosO*}", "path", json_text(path), "extensions", extensions));
        free(path);
    }
    json_decref(directories);
}

static json_t *read_options(const ProjectReading *reading, const json_t *entry)
{
    json_t *options = json_object(), *value;
    const char *name;
    json_object_foreach (json_object_get(entry, "asm_options"), name, value) {
        char *text = json_is_string(value) ? substituted(reading, json_string_value(value)) : NULL;
        json_object_set_new(options, name, text ? json_text(text) : json_boolean(json_is_true(value)));
        free(text);
    }
    return options;
}

/* Returns the array that a file must have. If it has none, that is reported. */
static const json_t *required_array(const CommentedJson *file, const char *key)
{
    const json_t *array = json_object_get(file->root, key);
    if (file->root && !json_is_array(array))
        commented_json_report(file, key, SEVERITY_ERROR, "this file needs an array named %s", key);
    return array;
}

static void read_groups(const ProjectReading *reading)
{
    const json_t *groups = required_array(reading->file, "pgroups");
    for (size_t i = 0; i < json_array_size(groups); i++) {
        const json_t *group = json_array_get(groups, i), *listed = json_object_get(group, "libs");
        const char *name = json_member_text(group, "name", NULL);
        if (!name) {
            commented_json_report(reading->file, "pgroups", SEVERITY_ERROR, "group number %zu has no name", i + 1);
            continue;
        }
        json_t *libraries = json_array();
        for (size_t j = 0; j < json_array_size(listed); j++)
            add_library(reading, json_array_get(listed, j), libraries);
        json_object_set_new(reading->project->groups, name,
                            json_pack("{soso}", "libraries", libraries, "options", read_options(reading, group)));
    }
}

static void read_programs(const ProjectReading *reading)
{
    GroupProject *project = reading->project;
    const json_t *programs = required_array(reading->file, "pgms");
    for (size_t i = 0; i < json_array_size(programs); i++) {
        const json_t *program = json_array_get(programs, i);
        const char *written = json_member_text(program, "program", NULL),
                   *name = json_member_text(program, "pgroup", NULL);
        if (!written || !name) {
            commented_json_report(reading->file, "pgms", SEVERITY_ERROR,
                                  "entry number %zu needs a program and a pgroup", i + 1);
            continue;
        }
        char *pattern = absolute_pattern(reading, written), *group = substituted(reading, name);
        if (group && strcmp(group, EMPTY_GROUP) != 0 && !json_object_get(project->groups, group))
            commented_json_report(reading->file, name, SEVERITY_WARNING, "proc_grps.json has no group %s", group);
        if (pattern && group)
            json_array_append_new(project->programs,
                                  json_pack("{sososo}", "pattern", json_text(pattern), "group", json_text(group),
                                            "options", read_options(reading, program)));
        free(pattern);
        free(group);
    }
    project->limit = json_incref(json_object_get(reading->file->root, "diagnosticsSuppressLimit"));
}

static char *stamp_of(const char *root)
{
    static const char *const names[] = {GROUPS_FILE, PROGRAMS_FILE, SETTINGS_FILE};
    Bytes stamp = {0};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        char *path = alloc_format("%s/%s", root, names[i]);
        struct stat status;
        if (!stat(path, &status))
            format_append(&stamp, "%lu %ld %ld.%ld", status.st_ino, status.st_size, status.st_mtim.tv_sec,
                          status.st_mtim.tv_nsec);
        VEC_PUSH(&stamp, ';');
        free(path);
    }
    VEC_PUSH(&stamp, 0);
    return (char *)stamp.items;
}

static GroupProject *read_project(const char *root)
{
    GroupProject *project = alloc_zeroed(1, sizeof *project);
    *project = (GroupProject){.root = alloc_string(root),
                              .stamp = stamp_of(root),
                              .groups = json_object(),
                              .programs = json_array(),
                              .findings = json_object()};
    CommentedJson file;
    ProjectReading reading = {.project = project, .file = &file};
    commented_json_read(&reading.settings, root, SETTINGS_FILE, NULL);
    commented_json_read(&file, root, GROUPS_FILE, project->findings);
    read_groups(&reading);
    commented_json_free(&file);
    commented_json_read(&file, root, PROGRAMS_FILE, project->findings);
    read_programs(&reading);
    commented_json_free(&file);
    commented_json_free(&reading.settings);
    return project;
}

static void free_project(GroupProject *project)
{
    free(project->root);
    free(project->stamp);
    json_decref(project->groups);
    json_decref(project->programs);
    json_decref(project->limit);
    json_decref(project->findings);
    free(project);
}

void processor_groups_forget(GroupProjects *projects)
{
    VEC_EACH (project, projects)
        free_project(*project);
    VEC_FREE(projects);
}

/* Returns the nearest folder above a path that is a project, or null. The caller frees it. */
static char *find_root(const char *path)
{
    char *folder = path_directory(path), *marker = alloc_format("%s/" CONFIGURATION_FOLDER, folder);
    bool is_root = !access(marker, F_OK);
    free(marker);
    if (is_root)
        return folder;
    char *root = strlen(folder) > 1 && strlen(folder) < strlen(path) ? find_root(folder) : NULL;
    free(folder);
    return root;
}

static const GroupProject *project_at(GroupProjects *projects, const char *root)
{
    VEC_EACH (project, projects) {
        if (strcmp((*project)->root, root) != 0)
            continue;
        char *stamp = stamp_of(root);
        if (strcmp(stamp, (*project)->stamp) != 0) {
            free_project(*project);
            *project = read_project(root);
        }
        free(stamp);
        return *project;
    }
    VEC_PUSH(projects, read_project(root));
    return VEC_LAST(projects);
}

/* The first entry that names the file counts, and if there is none, the first whose wildcards match it. */
static const json_t *find_program(const GroupProject *project, const char *path)
{
    const json_t *matching = NULL;
    for (size_t i = 0; i < json_array_size(project->programs); i++) {
        const json_t *program = json_array_get(project->programs, i);
        const char *pattern = json_member_text(program, "pattern", "");
        if (!strcmp(pattern, path))
            return program;
        if (!matching && wildcards_occur_in(pattern) && wildcards_match_program(pattern, path))
            matching = program;
    }
    return matching;
}

/* Returns the first group that has a file in one of its libraries, or null. */
static const json_t *group_with_member(const GroupProject *project, const char *path)
{
    char *directory = path_directory(path);
    const json_t *found = NULL;
    const char *name;
    json_t *group;
    json_object_foreach (project->groups, name, group) {
        const json_t *libraries = json_object_get(group, "libraries");
        for (size_t i = 0; !found && i < json_array_size(libraries); i++) {
            const json_t *library = json_array_get(libraries, i);
            if (!strcmp(json_member_text(library, "path", ""), directory) &&
                processor_groups_admit(library, path_base(path)))
                found = group;
        }
    }
    free(directory);
    return found;
}

static void apply_options(ProgramConfiguration *configuration, const json_t *entry)
{
    const json_t *options = json_object_get(entry, "options");
    configuration->sysparm = json_member_text(options, "SYSPARM", configuration->sysparm);
    configuration->profile = json_member_text(options, "PROFILE", configuration->profile);
    configuration->system_id = json_member_text(options, "SYSTEM_ID", configuration->system_id);
    configuration->is_reentrant = json_member_boolean(options, "RENT", configuration->is_reentrant);
}

ProgramConfiguration processor_groups_look_up(GroupProjects *projects, const char *path)
{
    char *root = find_root(path);
    if (!root)
        return (ProgramConfiguration){0};
    const GroupProject *project = project_at(projects, root);
    free(root);
    const json_t *program = find_program(project, path), *holder = group_with_member(project, path);
    const json_t *group = program ? json_object_get(project->groups, json_member_text(program, "group", "")) : holder;
    ProgramConfiguration configuration = {
        .root = project->root,
        .libraries = json_object_get(group, "libraries"),
        .is_listed = program != NULL,
        .is_in_library = holder && strcmp(json_member_text(program, "pattern", ""), path) != 0,
        .has_limit = json_is_integer(project->limit),
        .limit = (size_t)json_integer_value(project->limit),
        .findings = project->findings,
    };
    apply_options(&configuration, group);
    apply_options(&configuration, program);
    if (configuration.profile && !*configuration.profile)
        configuration.profile = NULL;
    return configuration;
}

bool processor_groups_admit(const json_t *library, const char *file_name)
{
    const json_t *extensions = json_object_get(library, "extensions");
    /* An extension may be listed with its period or without. */
    const char *ending = strchr(file_name, '.') ? strchr(file_name, '.') + 1 : "";
    for (size_t i = 0; i < json_array_size(extensions); i++) {
        const char *extension = json_string_value(json_array_get(extensions, i));
        if (extension && !strcmp(ending, extension[0] == '.' ? extension + 1 : extension))
            return true;
    }
    return json_array_size(extensions) == 0;
}
