#include "jobs/native/files/dd_files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dataset/clusters.h"
#include "dataset/label.h"
#include "dataset/stream.h"
#include "jobs/utilities/core/dd_input.h"
#include "jobs/utilities/core/dd_output.h"

static Coding coding_by_layout(const DdFiles *files, const Dd *dd)
{
    VEC_EACH (rule, files->rules)
        if (layout_rule_is_for(rule, dd))
            return rule->declaration.form == DECLARED_TEXT ? CODING_TEXT : CODING_BINARY;
    return CODING_AUTOMATIC;
}

/* Copies the records of one DD to another. */
static bool copy_records(DataSets *from_sets, DataSets *to_sets, const char *ddname, Error *error)
{
    DdInput input;
    if (!dd_input_open(&input, from_sets, ddname, NULL, NULL, error))
        return false;
    Stream *output = dd_output_open(to_sets, ddname, NULL, &input.format, error);
    IoStatus status = output ? IO_OK : IO_FAILED;
    Record record;
    while (status == IO_OK && (status = dd_input_next(&input, &record, error)) == IO_OK)
        status = stream_put(output, record, error);
    dd_input_close(&input);
    if (status == IO_END)
        return stream_close(output, error);
    if (output)
        stream_abandon(output);
    return false;
}

/* Returns data sets in which the DD's name leads to its copy. */
static DataSets *open_copy(const DdFiles *files, const DdFile *file, Error *error)
{
    DataSet set = {.path = file->path, .coding = file->coding, .format = file->format};
    Dd dd = {.parts = {.items = &set, .count = 1}};
    memcpy(dd.name, file->dd->name, NAME_SIZE);
    return data_sets_create(&files->sets->files.io, &(DataSetOptions){.allocated = &dd, .allocated_count = 1}, error);
}

static bool fill_copy(const DdFiles *files, DdFile *file, Error *error)
{
    DataSets *copy = open_copy(files, file, error);
    /* A routine's own run knows whether it has read the copy, and then keeps that as it was after an abend. */
    files->sets->files.only_copies = file->is_lent;
    bool filled =
        copy && copy_records(files->sets, copy, file->dd->name, error) && data_sets_finish(copy, false, error);
    files->sets->files.only_copies = false;
    data_sets_destroy(copy);
    return filled;
}

/* A file that dates from 1970 shows any change, however soon that comes. Its label has to be made anew for that. */
static void mark_as_unchanged(DdFile *file)
{
    const char *path = file->path;
    DataSetLabel label;
    bool has_label = label_read(path, &label);
    int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, DEFFILEMODE);
    if (fd < 0)
        return;
    futimens(fd, (const struct timespec[2]){{0}});
    if (has_label)
        label_store(fd, &label.format, label.coding, &(BlockLengths){0});
    file->stamp = stamp_of_descriptor(fd);
    close(fd);
}

static bool is_missing_member(DataSets *sets, const DataSet *set)
{
    if (!*set->member || set->container)
        return false;
    Error error = {0};
    char *path = data_set_locate(sets, set, false, &error);
    bool is_missing = path == NULL;
    free(path);
    error_clear(&error);
    return is_missing;
}

/*
 * With DISP=MOD the copy has only what is to be added, so that the program cannot lose the old records by writing it
 * anew. An assembler routine may read such a data set too, and is told to append.
 */
static bool has_only_additions(const DdFile *file)
{
    return file->dd->parts.items[0].append && !file->is_lent;
}

static bool make_copy(DdFiles *files, DdFile *file, Error *error)
{
    const DataSet *set = &file->dd->parts.items[0];
    if (!files->directory && !(files->directory = scratch_directory_create(files->sets->files.io.host, error)))
        return false;
    file->path = alloc_format("%s/%s", files->directory, file->dd->name);
    file->coding = file->is_lent ? CODING_BINARY : coding_by_layout(files, file->dd);
    if (is_missing_member(files->sets, set))
        return true;
    /* By the time of a loan, the program may have written a data set that was new. */
    bool has_records = !set->is_new || (file->is_lent && (*set->member || stamp_of_path(set->path).size > 0));
    if (has_records && !has_only_additions(file) && !fill_copy(files, file, error))
        return false;
    mark_as_unchanged(file);
    return true;
}

/* In-stream data and the file of PATH have no data set name. */
static bool needs_copy(const Dd *allocated)
{
    const DataSet *set = &allocated->parts.items[0];
    if ((!*set->member && data_set_is_partitioned(set)) || data_set_is_cluster(set))
        return false;
    return allocated->parts.count > 1 || (set->medium == MEDIUM_PATH && *set->dsname);
}

bool dd_files_add(DdFiles *files, const Dd *allocated, bool may_copy, Error *error)
{
    const DataSet *set = &allocated->parts.items[0];
    DdFile file = {.dd = data_sets_find(files->sets, allocated->name), .is_copy = needs_copy(allocated)};
    if (file.is_copy && !may_copy)
        return true;
    if (allocated->parts.count == 1)
        file.format = set->format;
    if (!file.is_copy)
        file.path = alloc_string(set->medium == MEDIUM_DUMMY ? "/dev/null" : set->path);
    bool made = !file.is_copy || make_copy(files, &file, error);
    VEC_PUSH(&files->files, file);
    return made;
}

static char *definition_of_loan(const DdFile *file)
{
    bool appends = file->dd->parts.items[0].append;
    char *definition = alloc_format("%s=%s,binary%s", file->dd->name, file->path, appends ? ",mod" : "");
    if (!format_kind(&file->format) || !file->format.lrecl)
        return definition;
    char *longer =
        alloc_format("%s,recfm=%s,lrecl=%u", definition, recfm_name(&file->format).letters, file->format.lrecl);
    free(definition);
    return longer;
}

bool dd_files_lend(DdFiles *files, const char *ddname, char **definition, Error *error)
{
    *definition = NULL;
    Dd *dd = data_sets_find(files->sets, ddname);
    VEC_EACH (file, &files->files)
        if (file->dd == dd)
            return true;
    if (!dd || strcmp(ddname, files->output_ddname) == 0)
        return true;
    VEC_EACH (stream, &files->sets->streams)
        if ((*stream)->dd == dd)
            return FAIL(error, "DD %s: an assembler routine cannot open it while COBOL has it open", ddname);
    DdFile file = {.dd = dd, .is_copy = true, .is_lent = true};
    if (dd->parts.count == 1)
        file.format = dd->parts.items[0].format;
    bool made = make_copy(files, &file, error);
    if (made)
        *definition = definition_of_loan(&file);
    VEC_PUSH(&files->files, file);
    return made;
}

void dd_files_list_variables(const DdFiles *files, Strings *environment)
{
    VEC_EACH (file, &files->files) {
        VEC_PUSH(environment, alloc_format("DD_%s=%s", file->dd->name, file->path));
        if (format_kind(&file->format) && file->format.lrecl)
            VEC_PUSH(environment, alloc_format("DCB_%s=recfm=%s,lrecl=%u", file->dd->name,
                                               recfm_name(&file->format).letters, file->format.lrecl));
    }
}

static bool collect_file(const DdFiles *files, DdFile *file, Error *error)
{
    FileStamp now = stamp_of_path(file->path);
    if (!file->is_copy || !now.exists || stamps_match(&now, &file->stamp))
        return true;
    if (file->dd->parts.count > 1)
        return FAIL(error, "DD %s: the program has changed the file of a concatenation", file->dd->name);
    DataSet *set = &file->dd->parts.items[0];
    DataSets *copy = open_copy(files, file, error);
    bool is_mod = set->append;
    set->append = has_only_additions(file);
    bool collected = copy && copy_records(copy, files->sets, file->dd->name, error);
    set->append = is_mod;
    data_sets_destroy(copy);
    /* Records that have been added must not be added again. */
    if (collected && has_only_additions(file))
        unlink(file->path);
    mark_as_unchanged(file);
    return collected;
}

bool dd_files_collect(DdFiles *files, const char *ddname, Error *error)
{
    VEC_EACH (file, &files->files)
        if ((!ddname || strcmp(file->dd->name, ddname) == 0) && !collect_file(files, file, error))
            return false;
    return true;
}

bool dd_files_refresh(DdFiles *files, const char *ddname, Error *error)
{
    VEC_EACH (file, &files->files) {
        if (!file->is_copy || has_only_additions(file) || strcmp(file->dd->name, ddname) != 0)
            continue;
        if (!fill_copy(files, file, error))
            return false;
        mark_as_unchanged(file);
    }
    return true;
}

void dd_files_free(DdFiles *files)
{
    Error error = {0};
    if (files->directory)
        tree_remove(files->directory, &error);
    error_clear(&error);
    free(files->directory);
    VEC_EACH (file, &files->files)
        free(file->path);
    VEC_FREE(&files->files);
}
