#include "jobs/native/files/program_file.h"

#include "dataset/clusters.h"
#include "svc/task/abend.h"

FileStatus program_file_abend(ProgramFile *file, bool is_disk_full)
{
    file->fault.abend_code = SYSTEM_CODE(is_disk_full ? 0xB37 : 0x001);
    return FILE_PERMANENT_ERROR;
}

static bool is_keyed(const FileDescription *description)
{
    return description->organization == FILE_INDEXED || description->organization == FILE_RELATIVE;
}

static FileStatus open_without_dd(ProgramFile *file)
{
    const FileDescription *description = &file->description;
    if (description->is_optional && description->mode == FILE_INPUT)
        return FILE_OK_ABSENT;
    bool would_create = description->mode == FILE_OUTPUT || description->is_optional;
    return FILE_FAIL(file, would_create ? FILE_NO_DD : FILE_UNAVAILABLE, "the step has no such DD");
}

static void warn_of_long_layouts(const ProgramFile *file)
{
    VEC_EACH (rule, &file->coder.rules)
        if ((*rule)->declaration.shortest > file->description.longest)
            host_warn(file->coder.host, "DD %s: the layout of %s has %u bytes, and the program's records only %u",
                      file->dd->name, (*rule)->pattern, (*rule)->declaration.shortest, file->description.longest);
}

static FileStatus open_on_dd(ProgramFile *file, const LayoutRules *rules)
{
    const FileDescription *description = &file->description;
    const DataSet *set = &file->dd->parts.items[0];
    record_coder_init(&file->coder, &file->sets->files.io, rules, file->dd, description->has_ebcdic_signs);
    warn_of_long_layouts(file);
    const FileMethod *method = data_set_is_cluster(set) ? &cluster_file_method : &sequential_file_method;
    if (method != &cluster_file_method && is_keyed(description) && set->medium != MEDIUM_DUMMY)
        return FILE_FAIL(file, FILE_CONFLICTING_ATTRIBUTES, "an indexed or relative file needs a VSAM cluster");
    FileStatus status = method->open(file);
    if (file->state)
        file->method = method;
    return status;
}

FileStatus program_file_open(ProgramFile *file, DataSets *sets, const LayoutRules *rules,
                             const FileDescription *description)
{
    *file = (ProgramFile){.description = *description, .sets = sets, .has_position = true};
    VEC_RESERVE(&file->converted, description->longest + 1);
    file->dd = data_sets_find(sets, description->ddname);
    FileStatus status = file->dd ? open_on_dd(file, rules) : open_without_dd(file);
    if (!file_status_is_success(status) && status != FILE_PERMANENT_ERROR)
        host_warn(sets->files.io.host, "OPEN gets the file status %u: %s", status, file->fault.cause.message);
    return status;
}

FileStatus program_file_close(ProgramFile *file)
{
    const FileMethod *method = file->method;
    file->method = NULL;
    return method ? method->close(file, true) : FILE_OK;
}

void program_file_free(ProgramFile *file)
{
    if (file->method)
        file->method->close(file, false);
    record_coder_free(&file->coder);
    VEC_FREE(&file->converted);
    error_clear(&file->fault.cause);
}

/* Returns the status of a statement that the file's mode or state forbids, and otherwise FILE_OK. */
static FileStatus check_statement(const ProgramFile *file, FileVerb verb)
{
    FileOpenMode mode = file->description.mode;
    bool in_sequence = file->description.has_sequential_access;
    if (verb == FILE_VERB_WRITE)
        return mode == FILE_INPUT || (mode == FILE_I_O && in_sequence) ? FILE_NOT_FOR_OUTPUT : FILE_OK;
    if (verb == FILE_VERB_REWRITE || verb == FILE_VERB_DELETE) {
        if (mode != FILE_I_O)
            return FILE_NOT_FOR_UPDATE;
        return in_sequence && !file->has_just_read ? FILE_NOTHING_READ : FILE_OK;
    }
    if (mode != FILE_INPUT && mode != FILE_I_O)
        return FILE_NOT_FOR_INPUT;
    return verb == FILE_VERB_READ_NEXT && !file->has_position ? FILE_NO_POSITION : FILE_OK;
}

static FileStatus carry_out(ProgramFile *file, FileStatement *statement)
{
    if (file->method)
        return file->method->carry_out(file, statement);
    return statement->verb == FILE_VERB_READ_NEXT ? FILE_AT_END : FILE_NO_RECORD;
}

/* Reads a record, and adds it to those of the reply. */
static FileStatus read_record(ProgramFile *file, FileStatement *statement, FileReply *reply, uint8_t *records)
{
    const FileDescription *description = &file->description;
    FileStatus status = carry_out(file, statement);
    if (!file_status_is_success(status))
        return status;
    Record record = statement->record;
    bool is_too_short = record.length < description->shortest && description->organization != FILE_OF_LINES;
    if (is_too_short || record.length > description->longest)
        status = FILE_OK_OTHER_LENGTH;
    ChannelRecord header = {.length = MIN(record.length, description->longest), .status = status};
    uint8_t *place = records + reply->records;
    if (!record_coder_to_program(&file->coder, (Record){record.bytes, header.length}, place + sizeof header,
                                 &file->fault.cause))
        return FILE_PERMANENT_ERROR;
    memcpy(place, &header, sizeof header);
    reply->records += (uint32_t)sizeof header + header.length;
    return status;
}

static FileStatus read_records(ProgramFile *file, FileStatement *statement, FileReply *reply, uint8_t *records)
{
    if (file->postponed != FILE_OK)
        return file->postponed;
    FileStatus status = read_record(file, statement, reply, records);
    while (file->works_in_batches && file_status_is_success(status) && reply->records < CHANNEL_BATCH_BYTES) {
        FileStatus later = read_record(file, statement, reply, records);
        if (!file_status_is_success(later)) {
            file->postponed = later;
            break;
        }
    }
    return status;
}

static FileStatus serve_statement(ProgramFile *file, FileStatement *statement, FileReply *reply, uint8_t *records)
{
    FileVerb verb = statement->verb;
    Record given = statement->record;
    statement->record.bytes = file->converted.items;
    if (verb == FILE_VERB_WRITE || verb == FILE_VERB_REWRITE) {
        if (!record_coder_to_data_set(&file->coder, given, file->converted.items, &file->fault.cause))
            return FILE_PERMANENT_ERROR;
        return carry_out(file, statement);
    }
    record_coder_convert_keys(&file->coder, given, file->converted.items);
    if (verb == FILE_VERB_DELETE)
        return carry_out(file, statement);
    bool reads = verb == FILE_VERB_READ || verb == FILE_VERB_READ_NEXT;
    FileStatus status = reads ? read_records(file, statement, reply, records) : carry_out(file, statement);
    file->has_position = file_status_is_success(status);
    return status;
}

FileReply program_file_serve(ProgramFile *file, const FileRequest *request, const uint8_t *data, uint8_t *records)
{
    FileReply reply = {.status = check_statement(file, request->verb)};
    FileStatement statement = {.verb = request->verb,
                               .record = {data, MIN(request->length, file->description.longest)},
                               .key = request->key,
                               .key_length = request->key_length,
                               .number = request->number,
                               .advancing = request->advancing};
    if (reply.status == FILE_OK)
        reply.status = serve_statement(file, &statement, &reply, records);
    reply.number = statement.number;
    file->has_just_read = reply.records > 0;
    return reply;
}
