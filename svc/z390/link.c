/*
 * LINK, XCTL, LOAD, DELETE and BLDL. R0 points to a name. R15 is 0, or says where to look instead of the libraries: it
 * points to a path or, with its top bit set, to a DD name. That is a file, or directories with semicolons between them.
 */
#include <ctype.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>

#include "loader/library/search.h"
#include "runtime/ieee/typed_registers.h"
#include "support/file.h"
#include "svc/text/guest_text.h"
#include "svc/z390/services.h"

/* These are offsets in a CDE, whose first word points to the next older one. */
enum { CDE_NAME = 8, CDE_ENTRY = 16, CDE_USES = 24, CDE_ORIGIN = 32, CDE_LENGTH = 36 };

/* An entry of BLDL's list has these offsets and this least size, counted from behind its halfword length. */
enum { BLDL_FOUND = 10, BLDL_SHORTEST = 12, BLDL_IN_STORAGE = 12 };

enum { DATA_FILE_LIMIT = 10000 };

/* What the registers of a LINK, XCTL, LOAD or DELETE ask for. */
typedef struct ModuleRequest {
    char name[NAME_SIZE];
    char search_path[Z390_LONGEST_PATH]; /* If this is empty, the module is sought in the libraries. */
    bool names_file;                     /* The search path is one regular file. */
    Z390DataFile *data;                  /* This is null unless that file is data and no module. */
} ModuleRequest;

const Z390DataFile *z390_data_file(const Task *task, const Program *program)
{
    VEC_EACH (file, &z390_state(task)->data_files)
        if (strcmp(file->key, program->name) == 0)
            return file;
    return NULL;
}

static int compare_ages(const void *first, const void *second)
{
    const Program *a = *(const Program *const *)first;
    const Program *b = *(const Program *const *)second;
    if (a->serial == b->serial)
        return 0;
    return a->serial < b->serial ? -1 : 1;
}

/* A PFPO must find the types of registers that were set before it, so it is sought as soon as its module is loaded. */
static void search_new_programs(Task *task)
{
    Z390State *z390 = z390_state(task);
    VEC_EACH (each, &task->space->programs.present) {
        const Program *program = *each;
        if (program->serial < z390->first_unsearched || program->owner || z390_data_file(task, program))
            continue;
        if (typed_registers_needed(program->module->image, program->module->size))
            typed_registers_begin(task->m);
    }
    z390->first_unsearched = task->space->programs.added;
}

void z390_list_programs(Task *task, const Program *running)
{
    (void)running;
    search_new_programs(task);
    VEC(const Program *) listed = {0};
    VEC_EACH (each, &task->space->programs.present)
        if ((*each)->block)
            VEC_PUSH(&listed, *each);
    if (listed.count)
        qsort((void *)listed.items, listed.count, sizeof(const Program *), compare_ages);
    uint32_t newest = 0;
    VEC_EACH (each, &listed) {
        const Program *program = *each;
        const Z390DataFile *data = z390_data_file(task, program);
        uint32_t entry = program_entry(program);
        char file_name[NAME_SIZE + sizeof ".390"];
        (void)snprintf(file_name, sizeof file_name, "%s.390", program->name);
        const char *name = data ? path_base(data->path) : file_name;
        uint8_t *cde = storage_write_privileged(task->m, program->block, Z390_CDE_BYTES);
        put_be(cde, WORD, newest);
        latin1_fill(&task->step->codepage, cde + CDE_NAME, NAME_LENGTH, name, strlen(name));
        put_be(cde + CDE_ENTRY, WORD, data ? UINT32_MAX : entry);
        put_be(cde + CDE_USES, 2, MIN(program->users, INT16_MAX));
        put_be(cde + CDE_ORIGIN, WORD, program->origin | (entry & AMODE_31_BIT));
        put_be(cde + CDE_LENGTH, WORD, data ? data->size : program->module->size);
        newest = program->block;
    }
    VEC_FREE(&listed);
    put_be(storage_write_privileged(task->m, ZCVT_CDE_CHAIN, WORD), WORD, newest);
}

void z390_set_entry_registers(Task *task)
{
    uint32_t entry = program_entry(program_running(task));
    set_reg(task, 0, entry);
    set_reg(task, 14, ZCVT_EXIT);
    set_reg(task, 15, entry);
}

static void copy_name(char name[NAME_SIZE], const char *text, size_t length)
{
    length = MIN(length, NAME_LENGTH);
    for (size_t i = 0; i < length; i++)
        name[i] = (char)toupper((unsigned char)text[i]);
    name[length] = '\0';
}

static void fetch_name(Task *task, uint32_t address, char name[NAME_SIZE])
{
    guest_text_fetch(task, address, name, NAME_SIZE);
    copy_name(name, name, strlen(name));
}

/*
 * Returns the entry for a path, or null after an abend if there are too many. Its key is in lower case, as no module's
 * name is.
 */
static Z390DataFile *data_file_for(Task *task, const char *path)
{
    Z390State *z390 = z390_state(task);
    VEC_EACH (file, &z390->data_files)
        if (strcmp(file->path, path) == 0)
            return file;
    if (z390->data_files.count == DATA_FILE_LIMIT) {
        abend_finally(task, SYSTEM_CODE(0x878), "more than %d different files were loaded", DATA_FILE_LIMIT);
        return NULL;
    }
    Z390DataFile file = {.path = alloc_string(path)};
    (void)snprintf(file.key, sizeof file.key, "file%zu", z390->data_files.count % DATA_FILE_LIMIT);
    VEC_PUSH(&z390->data_files, file);
    return &VEC_LAST(&z390->data_files);
}

/*
 * A file whose name ends in ".390" holds the module of that name, and any other is data. Returns false after an abend.
 */
static bool name_after_file(Task *task, ModuleRequest *request)
{
    const char *base = path_base(request->search_path);
    const char *type = base + strcspn(base, ".");
    if (strcasecmp(type, ".390") == 0) {
        copy_name(request->name, base, (size_t)(type - base));
        return true;
    }
    request->data = data_file_for(task, request->search_path);
    if (request->data)
        memcpy(request->name, request->data->key, NAME_SIZE);
    return request->data != NULL;
}

static bool may_use_search_path(Task *task, const char *search_path)
{
    char *copy = alloc_string(search_path);
    char *rest = copy;
    bool allowed = true;
    while (allowed && rest) {
        const char *path = strsep(&rest, ";");
        if (*path)
            allowed = z390_may_use_path(task, path, PATH_TO_READ);
    }
    free(copy);
    return allowed;
}

static bool read_search_path(Task *task, ModuleRequest *request, Error *error)
{
    uint32_t r15 = reg(task, 15);
    bool by_dd = (int32_t)r15 < 0;
    char text[Z390_LONGEST_PATH];
    guest_text_fetch_delimited(task, r15 & LOW_31_BITS, text, by_dd ? NAME_SIZE : sizeof text);
    const Dd *dd = by_dd ? data_sets_find_or_variable(task->step->data_sets, text) : NULL;
    if (by_dd && !dd)
        return FAIL(error, "DD %s is not defined", text);
    char *path = path_with_slashes(dd ? dd->parts.items[0].path : text);
    (void)snprintf(request->search_path, sizeof request->search_path, "%s", path);
    free(path);
    /* A DD's path is the user's own, and needs no check. */
    return by_dd || may_use_search_path(task, request->search_path);
}

/* Returns false, with an error or after an abend, if the request cannot be met. */
static bool read_request(Task *task, ModuleRequest *request, Error *error)
{
    struct stat status;
    *request = (ModuleRequest){0};
    if (reg(task, 15) && !read_search_path(task, request, error))
        return false;
    request->names_file = stat(request->search_path, &status) == 0 && S_ISREG(status.st_mode);
    if (request->names_file)
        return name_after_file(task, request);
    if (*request->search_path && !strchr(request->search_path, ';') && stat(request->search_path, &status) != 0)
        return FAIL(error, "there is no %s", request->search_path);
    fetch_name(task, reg_address(task, 0), request->name);
    return true;
}

/* Makes a module whose image is the file's bytes, or returns null. It will lie where the caller's AMODE reaches it. */
static Module *module_of_data(const Task *task, Z390DataFile *file, Error *error)
{
    Bytes bytes = {0};
    Module *module = NULL;
    if (file_read(file->path, &bytes, error)) {
        unsigned mode = task->m->cpu.amode == 24 ? 24 : 31;
        file->size = (uint32_t)bytes.count;
        module = alloc_copy(&(Module){.dialect = DIALECT_Z390, .alignment = DOUBLEWORD, .amode = mode, .rmode = mode},
                            sizeof *module);
        module->size = (uint32_t)round_up(MAX(file->size, 1), DOUBLEWORD);
        module->image = memcpy(alloc_zeroed(module->size, 1), bytes.items, bytes.count);
    }
    VEC_FREE(&bytes);
    return module;
}

static FetchResult link_from_search_path(const Task *task, ModuleRequest *request, Module **module, Error *error)
{
    const LinkOptions options = {.force_dialect = true, .dialect = DIALECT_Z390};
    const NativeRoutines *natives = library_hooks(task->step->options.library)->natives;
    Library *library = library_new(&(LibraryHooks){.confined = task->step->host->confined, .natives = natives});
    Lookup lookup = LOOKUP_FAILED;
    if (request->names_file) {
        *module = link_program(library, &(LinkInput){.path = request->search_path}, 1, &options, error);
    } else {
        char *rest = request->search_path;
        /* z390 passes over a directory that is missing. */
        while (rest)
            (void)library_add(library, strsep(&rest, ";"), error);
        lookup = link_member(library, request->name, &options, module, error);
    }
    library_free(library);
    if (lookup == LOOKUP_MISSING)
        error_format(error, "module %s is not in %s", request->name, request->search_path);
    if (*module)
        return FETCH_DONE;
    return lookup == LOOKUP_MISSING ? FETCH_MISSING : FETCH_DAMAGED;
}

static FetchResult fetch_request(Task *task, ModuleRequest *request, ProgramUse use, Program **program, Error *error)
{
    Module *module = NULL;
    if (*request->search_path && !program_named(task, request->name)) {
        FetchResult result = FETCH_DAMAGED;
        if (request->data)
            module = module_of_data(task, request->data, error);
        else
            result = link_from_search_path(task, request, &module, error);
        if (!module)
            return result;
    }
    return program_fetch(task, &(ProgramRequest){.name = request->name, .use = use, .supplied = module}, program,
                         error);
}

const Program *z390_load_module_file(Task *task, const char *path, Error *error)
{
    ModuleRequest request = {.names_file = true};
    Program *program = NULL;
    (void)snprintf(request.search_path, sizeof request.search_path, "%s", path);
    if (!name_after_file(task, &request) ||
        fetch_request(task, &request, PROGRAM_TO_LOAD, &program, error) != FETCH_DONE)
        return NULL;
    z390_list_programs(task, NULL);
    return program;
}

/* Returns the program that the registers ask for. Returns null after an abend, or if a module to load is missing. */
static Program *fetch_or_abend(Task *task, ProgramUse use)
{
    static const uint32_t codes[] = {[FETCH_MISSING] = 0x806, [FETCH_DAMAGED] = 0x106, [FETCH_NO_ROOM] = 0x80A};
    ModuleRequest request;
    Program *program = NULL;
    Error error = {0};
    FetchResult result =
        read_request(task, &request, &error) ? fetch_request(task, &request, use, &program, &error) : FETCH_MISSING;
    /* LOAD reports a missing module by its return code. A failure without a message has abended already. */
    bool is_fatal = result != FETCH_DONE && (result != FETCH_MISSING || use == PROGRAM_TO_RUN);
    if (is_fatal && error.message)
        abend(task, SYSTEM_CODE(codes[result]), "%s", error.message);
    error_clear(&error);
    return result == FETCH_DONE ? program : NULL;
}

static void run(Task *task, void (*enter)(Task *task, Program *program))
{
    Program *program = fetch_or_abend(task, PROGRAM_TO_RUN);
    if (!program)
        return;
    enter(task, program);
    z390_set_entry_registers(task);
}

void z390_link(Task *task)
{
    run(task, program_link);
}

void z390_xctl(Task *task)
{
    run(task, program_transfer);
    z390_list_programs(task, NULL);
}

/* R0 returns the entry point. R1 returns the length of a module in doublewords, or of a data file in bytes. */
void z390_load(Task *task)
{
    const Program *program = fetch_or_abend(task, PROGRAM_TO_LOAD);
    set_reg(task, 15, program ? Z390_RC_OK : Z390_RC_WARNING);
    set_reg(task, 1, 0);
    if (!program)
        return;
    /* z390's count of uses stops at what a halfword holds. */
    if (program->users > INT16_MAX)
        program_delete(task, program->name);
    const Z390DataFile *data = z390_data_file(task, program);
    set_reg(task, 0, program_entry(program));
    set_reg(task, 1, data ? data->size : program->module->size / DOUBLEWORD);
    z390_list_programs(task, NULL);
}

void z390_delete(Task *task)
{
    ModuleRequest request;
    Error error = {0};
    bool deleted = read_request(task, &request, &error) && program_delete(task, request.name);
    error_clear(&error);
    set_reg(task, 15, deleted ? Z390_RC_OK : Z390_RC_WARNING);
    z390_list_programs(task, NULL);
}

/* Marks an entry of BLDL's list with whether its module can be found and whether it is loaded. Returns the former. */
static bool look_up(Task *task, uint32_t entry, uint32_t length, const char *name)
{
    Error error = {0};
    bool loaded = program_named(task, name);
    bool found = loaded || library_has(task->step->options.library, name, &error) == LOOKUP_FOUND;
    error_clear(&error);
    *writable(task->m, entry + BLDL_FOUND, 1) = found;
    if (found && length > BLDL_IN_STORAGE)
        *writable(task->m, entry + BLDL_IN_STORAGE, 1) = loaded;
    return found;
}

/* R1 points to a halfword count and then the entries, whose names must be in ascending order. */
void z390_bldl(Task *task)
{
    uint32_t list = reg_address(task, 1);
    uint32_t at = list + 2;
    int64_t count = sign_extend(fetch(task->m, list, 2), 16);
    uint32_t code = count > 0 ? Z390_RC_OK : Z390_RC_INVALID;
    char previous[NAME_SIZE] = "";
    for (; count > 0 && code != Z390_RC_INVALID; count--) {
        char name[NAME_SIZE];
        uint32_t length = (uint32_t)fetch(task->m, at, 2);
        fetch_name(task, at + 2, name);
        if (length < BLDL_SHORTEST || strcmp(name, previous) <= 0)
            code = Z390_RC_INVALID;
        else if (!look_up(task, at + 2, length, name))
            code = Z390_RC_WARNING;
        memcpy(previous, name, sizeof name);
        at += 2 + length;
    }
    set_reg(task, 15, code);
}
