/* A COBOL file on a VSAM cluster or a path: indexed on a KSDS, relative on an RRDS, and sequential on an ESDS. */
#include "dataset/clusters.h"
#include "jobs/native/files/program_file.h"

typedef struct ClusterFile {
    /* Each key of the description has an access, and a string for reading. A file without keys has one of each. */
    VsamAccess *accesses[CHANNEL_MOST_KEYS];
    VsamString *readers[CHANNEL_MOST_KEYS];
    uint32_t key_of_reference;
    VsamString *changer; /* Random changes use this string, since they must leave the position for reading as it is. */
    unsigned addressing; /* This is VSAM_ADDRESSED for an entry-sequenced cluster, and otherwise 0. */

    /* A WRITE in sequence must go beyond this key, which may be empty, or this number. */
    TableKey highest_key;
    uint64_t highest_number;

    uint32_t latest_length; /* The record that was read last has so many bytes. */
    TableKey latest_key;    /* The latest READ NEXT gave a record with this key of reference. It may be empty. */
    bool has_warned_of_order;
} ClusterFile;

static FileStatus status_of_feedback(ProgramFile *file, VsamFeedback feedback)
{
    switch (feedback) {
    case VSAM_OK:
        return FILE_OK;
    case VSAM_OK_DUPLICATE:
        return FILE_OK_DUPLICATE;
    case VSAM_END_OF_DATA:
        return FILE_AT_END;
    case VSAM_OUT_OF_SEQUENCE:
    case VSAM_KEY_CHANGED:
        return FILE_OUT_OF_SEQUENCE;
    case VSAM_DUPLICATE_KEY:
        return FILE_DUPLICATE_KEY;
    case VSAM_NOT_FOUND:
    case VSAM_BAD_NUMBER:
        return FILE_NO_RECORD;
    case VSAM_BAD_LENGTH:
    case VSAM_LENGTH_CHANGED:
        return FILE_BAD_LENGTH;
    case VSAM_HELD_BY_ANOTHER:
        return FILE_IN_USE;
    case VSAM_READ_ERROR:
    case VSAM_WRITE_ERROR:
        vsam_file_check(((ClusterFile *)file->state)->accesses[0]->file, &file->fault.cause);
        (void)FILE_FAIL(file, FILE_PERMANENT_ERROR, "%s", file->fault.cause.message);
        return program_file_abend(file, false);
    default:
        return FILE_LOGIC_ERROR;
    }
}

static FileStatus status_of_open_code(VsamOpenCode code)
{
    if (code == VSAM_OPEN_NOT_REUSABLE || code == VSAM_OPEN_INCONSISTENT)
        return FILE_MODE_REFUSED;
    if (code == VSAM_OPEN_IN_USE)
        return FILE_IN_USE;
    return code == VSAM_OPEN_NOT_FOUND ? FILE_UNAVAILABLE : FILE_PERMANENT_ERROR;
}

static bool has_key(const VsamDefinition *definition, RecordKey key)
{
    return definition->key_offset == key.offset && definition->key_length == key.length;
}

static FileStatus check_organization(ProgramFile *file, const VsamAccess *access)
{
    static const char *const names[] = {
        [VSAM_INDEXED] = "INDEXED", [VSAM_NONINDEXED] = "SEQUENTIAL", [VSAM_NUMBERED] = "RELATIVE"};
    static const FileOrganization organizations[] = {
        [VSAM_INDEXED] = FILE_INDEXED, [VSAM_NONINDEXED] = FILE_SEQUENTIAL, [VSAM_NUMBERED] = FILE_RELATIVE};
    const VsamDefinition *definition = &vsam_key_part(access)->definition;
    const FileDescription *description = &file->description;
    RecordKey key = description->keys[0];
    if (organizations[definition->organization] != description->organization)
        return FILE_FAIL(file, FILE_CONFLICTING_ATTRIBUTES, "the cluster needs ORGANIZATION IS %s",
                         names[definition->organization]);
    if (description->organization == FILE_INDEXED && !has_key(definition, key))
        return FILE_FAIL(file, FILE_CONFLICTING_ATTRIBUTES, "the RECORD KEY is KEYS(%u %u), and %s has KEYS(%u %u)",
                         key.length, key.offset, definition->name, definition->key_length, definition->key_offset);
    if (access->index && !access->index->statistics.is_loaded)
        return FILE_FAIL(file, FILE_UNAVAILABLE, "the alternate index %s is empty; BLDINDEX builds it",
                         definition->name);
    return FILE_OK;
}

/* z/OS would need a DD with a path for each alternate key. Here the cluster's file has its alternate indexes. */
static FileStatus open_alternate_key(ProgramFile *file, ClusterFile *state, uint32_t number)
{
    RecordKey key = file->description.keys[number];
    VsamFile *cluster = state->accesses[0]->file;
    VEC_EACH (part, &cluster->parts) {
        const VsamDefinition *index = &(*part)->definition;
        if (index->kind != VSAM_ALTERNATE_INDEX || !has_key(index, key))
            continue;
        if (!(*part)->statistics.is_loaded)
            return FILE_FAIL(file, FILE_UNAVAILABLE, "the alternate index %s is empty; BLDINDEX builds it",
                             index->name);
        VsamOpenCode code;
        const VsamOpenOptions options = {
            .writes = state->accesses[0]->writes, .never_loads = true, .through = index->name};
        state->accesses[number] =
            cluster_open(file->sets, &file->dd->parts.items[0], &options, &code, &file->fault.cause);
        if (!state->accesses[number])
            return FILE_FAIL(file, status_of_open_code(code), "%s", file->fault.cause.message);
        state->readers[number] = vsam_string_create(state->accesses[number]);
        return FILE_OK;
    }
    return FILE_FAIL(file, FILE_CONFLICTING_ATTRIBUTES, "the cluster has no alternate index with KEYS(%u %u)",
                     key.length, key.offset);
}

static void find_end(const ProgramFile *file, ClusterFile *state)
{
    VsamRequest request = {.options = VSAM_DIRECT | VSAM_BACKWARD | VSAM_LAST};
    if (state->addressing || vsam_return_code(vsam_get(state->changer, &request)) != 0)
        return;
    RecordKey key = file->description.keys[0];
    state->highest_number = request.number;
    if (file->description.organization == FILE_INDEXED)
        table_key_set(&state->highest_key, request.record + key.offset, key.length);
}

/* A cluster that has never held a record is not available, until a program has had it open to load it. */
static FileStatus make_ready(ProgramFile *file, ClusterFile *state)
{
    const FileDescription *description = &file->description;
    VsamAccess *access = state->accesses[0];
    bool reads = description->mode == FILE_INPUT || description->mode == FILE_I_O;
    bool is_absent = reads && !access->base->statistics.is_loaded;
    if (is_absent && !description->is_optional)
        return FILE_FAIL(file, FILE_UNAVAILABLE, "the cluster has never held a record");
    state->readers[0] = vsam_string_create(access);
    state->changer = vsam_string_create(access);
    state->addressing = description->organization == FILE_SEQUENTIAL ? VSAM_ADDRESSED : 0;
    for (uint32_t key = 1; reads && key < description->key_count; key++) {
        FileStatus status = open_alternate_key(file, state, key);
        if (status != FILE_OK)
            return status;
    }
    if (description->mode == FILE_EXTEND)
        find_end(file, state);
    if (access->writes && !state->addressing)
        access->base->statistics.is_loaded = true;
    return is_absent ? FILE_OK_ABSENT : FILE_OK;
}

static FileStatus close_cluster(ProgramFile *file, bool keeps)
{
    ClusterFile *state = file->state;
    FileStatus status = FILE_OK;
    for (size_t key = CHANNEL_MOST_KEYS; key-- > 0;) {
        if (state->accesses[key] && (key > 0 || !keeps)) {
            vsam_abandon(state->accesses[key]);
        } else if (state->accesses[key] && !vsam_close(state->accesses[key], &file->fault.cause)) {
            (void)FILE_FAIL(file, FILE_PERMANENT_ERROR, "%s", file->fault.cause.message);
            status = program_file_abend(file, false);
        }
    }
    free(state);
    file->state = NULL;
    return status;
}

static FileStatus open_cluster(ProgramFile *file)
{
    FileOpenMode mode = file->description.mode;
    const DataSet *set = &file->dd->parts.items[0];
    if (file->dd->parts.count > 1)
        return FILE_FAIL(file, FILE_MODE_REFUSED, "a cluster cannot be part of a concatenation");
    const VsamOpenOptions options = {.writes = mode != FILE_INPUT, .resets = mode == FILE_OUTPUT, .never_loads = true};
    VsamOpenCode code;
    VsamAccess *access = cluster_open(file->sets, set, &options, &code, &file->fault.cause);
    if (!access)
        return FILE_FAIL(file, status_of_open_code(code), "%s: %s", set->dsname, file->fault.cause.message);
    ClusterFile *state = file->state = alloc_zeroed(1, sizeof *state);
    state->accesses[0] = access;
    FileStatus status = check_organization(file, access);
    if (status == FILE_OK)
        status = make_ready(file, state);
    if (!file_status_is_success(status))
        close_cluster(file, false);
    return status;
}

/* Returns a request for the record that the statement's key or number names. */
static VsamRequest search_for(const ProgramFile *file, const FileStatement *statement, uint32_t key, unsigned options)
{
    return (VsamRequest){.options = options,
                         .key = statement->record.bytes + file->description.keys[key].offset,
                         .number = statement->number};
}

/* The cluster's keys ascend in EBCDIC, where letters come before digits. A program that compares in ASCII must know. */
static void watch_order(const ProgramFile *file, ClusterFile *state, Record record)
{
    RecordKey key = file->description.keys[state->key_of_reference];
    if (file->description.organization != FILE_INDEXED || file->description.has_collating_sequence ||
        state->has_warned_of_order || record.length < key.offset + key.length)
        return;
    const uint8_t *before = state->latest_key.bytes, *now = record.bytes + key.offset;
    const uint8_t *text = file->coder.conversions.to_cobol.text;
    uint32_t at = 0;
    while (at < state->latest_key.length && before[at] == now[at])
        at++;
    if (at < state->latest_key.length && text[now[at]] < text[before[at]] &&
        !record_coder_keeps_byte(&file->coder, key.offset + at)) {
        host_warn(file->coder.host,
                  "DD %s: the keys ascend in EBCDIC, but not in ASCII, in which the program compares "
                  "them; give it a PROGRAM COLLATING SEQUENCE of EBCDIC",
                  file->dd->name);
        state->has_warned_of_order = true;
    }
    table_key_set(&state->latest_key, now, key.length);
}

static FileStatus read_from_cluster(ProgramFile *file, ClusterFile *state, FileStatement *statement)
{
    const FileDescription *description = &file->description;
    VsamRequest request = {.options = state->addressing};
    if (statement->verb == FILE_VERB_READ)
        request = search_for(file, statement, state->key_of_reference, VSAM_DIRECT | VSAM_KEEP_POSITION);
    if (description->mode == FILE_I_O && description->has_sequential_access)
        request.options |= VSAM_UPDATE;
    FileStatus status = status_of_feedback(file, vsam_get(state->readers[state->key_of_reference], &request));
    if (file_status_is_success(status)) {
        statement->record = (Record){request.record, request.length};
        statement->number = request.number;
        state->latest_length = request.length;
        watch_order(file, state, statement->record);
    }
    return status;
}

/* Makes a key the next greater one of its length. Returns false if there is none. */
static bool increase_key(TableKey *key)
{
    for (uint32_t at = key->length; at-- > 0;)
        if (++key->bytes[at] != 0)
            return true;
    return false;
}

static FileStatus start(ProgramFile *file, ClusterFile *state, const FileStatement *statement)
{
    uint32_t number = state->key_of_reference;
    VsamRequest request =
        search_for(file, statement, number, statement->verb == FILE_VERB_START_EQUAL ? 0 : VSAM_OR_GREATER);
    bool goes_beyond = statement->verb == FILE_VERB_START_GREATER;
    TableKey key;
    if (file->description.organization == FILE_INDEXED) {
        uint32_t whole = file->description.keys[number].length;
        table_key_set(&key, request.key, statement->key_length ? MIN(statement->key_length, whole) : whole);
        if (goes_beyond && !increase_key(&key))
            return FILE_NO_RECORD;
        request.options |= VSAM_GENERIC;
        request.key = key.bytes;
        request.key_length = key.length;
    } else if (goes_beyond || (request.number == 0 && statement->verb == FILE_VERB_START_NOT_LESS)) {
        request.number++;
    }
    FileStatus status = status_of_feedback(file, vsam_point(state->readers[number], &request));
    return status == FILE_AT_END ? FILE_NO_RECORD : status;
}

static FileStatus add_record(ProgramFile *file, ClusterFile *state, FileStatement *statement)
{
    const FileDescription *description = &file->description;
    RecordKey key = description->keys[0];
    Record record = statement->record;
    bool must_ascend = description->has_sequential_access && description->organization == FILE_INDEXED;
    if (record.length < key.offset + key.length)
        return FILE_BAD_LENGTH;
    if (must_ascend && state->highest_key.length &&
        memcmp(record.bytes + key.offset, state->highest_key.bytes, key.length) <= 0)
        return FILE_OUT_OF_SEQUENCE;
    VsamRequest request = {.options = state->addressing ? state->addressing : VSAM_DIRECT,
                           .record = record.bytes,
                           .length = record.length,
                           .number =
                               description->has_sequential_access ? state->highest_number + 1 : statement->number};
    VsamFeedback feedback = vsam_put(state->changer, &request);
    if (vsam_return_code(feedback) == 0) {
        table_key_set(&state->highest_key, record.bytes + key.offset, key.length);
        statement->number = state->highest_number = request.number;
    }
    return feedback == VSAM_BAD_NUMBER ? FILE_OUT_OF_BOUNDS : status_of_feedback(file, feedback);
}

/* Under sequential access, REWRITE and DELETE are for the record that the reader holds. */
static FileStatus change_record(ProgramFile *file, ClusterFile *state, const FileStatement *statement)
{
    VsamString *string = state->readers[state->key_of_reference];
    VsamRequest request = {.options = state->addressing | VSAM_UPDATE, .length = state->latest_length};
    if (!file->description.has_sequential_access) {
        string = state->changer;
        request = search_for(file, statement, 0, VSAM_DIRECT | VSAM_UPDATE);
        VsamFeedback feedback = vsam_get(string, &request);
        if (vsam_return_code(feedback) != 0)
            return status_of_feedback(file, feedback);
    }
    /* The program cannot have seen all of a record that is longer than its FD allows, and would cut it short. */
    bool would_cut = request.length > file->description.longest;
    request.record = statement->record.bytes;
    request.length = statement->record.length;
    VsamFeedback feedback = VSAM_BAD_LENGTH;
    if (statement->verb == FILE_VERB_DELETE)
        feedback = vsam_erase(string, &request);
    else if (!would_cut)
        feedback = vsam_put(string, &request);
    vsam_end_request(state->changer);
    return status_of_feedback(file, feedback);
}

static FileStatus carry_out_on_cluster(ProgramFile *file, FileStatement *statement)
{
    ClusterFile *state = file->state;
    FileVerb verb = statement->verb;
    if (verb == FILE_VERB_WRITE)
        return add_record(file, state, statement);
    if (verb == FILE_VERB_REWRITE || verb == FILE_VERB_DELETE)
        return change_record(file, state, statement);
    if (verb != FILE_VERB_READ_NEXT) {
        if (statement->key >= CHANNEL_MOST_KEYS || !state->readers[statement->key])
            return FILE_NO_RECORD;
        state->key_of_reference = statement->key;
        state->latest_key.length = 0;
    }
    bool reads = verb == FILE_VERB_READ || verb == FILE_VERB_READ_NEXT;
    return reads ? read_from_cluster(file, state, statement) : start(file, state, statement);
}

const FileMethod cluster_file_method = {open_cluster, carry_out_on_cluster, close_cluster};
