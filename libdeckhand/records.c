/* DDs whose records come from the caller's functions, or go to them. Each record passes through guest storage. */
#include "libdeckhand/state.h"

typedef struct CallbackDd {
    RecordCallbacks callbacks;
    deckhand_machine *machine;
    deckhand_reader *reader;
    deckhand_writer *writer;
    void *context;
} CallbackDd;

/* A callback that fails mostly passes on the status of a field, whose message then says why. Returns false. */
static bool explain(const CallbackDd *dd, deckhand_status status, Error *error)
{
    const char *cause = dd->machine->message;
    return FAIL(error, "the callback returned the status %d%s%s", status, *cause ? ": " : "", cause);
}

static IoStatus read_record(void *context, uint32_t capacity, Record *record, Error *error)
{
    const CallbackDd *dd = context;
    deckhand_machine *machine = dd->machine;
    Machine *m = machine->run.space->m;
    capacity = MIN(capacity, (uint32_t)LONGEST_RECORD);
    size_t size = capacity;
    memset(storage_write(m, machine->record, size), codepage_encode(&machine->run.space->step->codepage, ' '), size);
    machine->message[0] = '\0';
    deckhand_status status = dd->reader(dd->context, machine, machine->record, &size);
    if (status == DECKHAND_END)
        return IO_END;
    if (status != DECKHAND_OK) {
        explain(dd, status, error);
        return IO_FAILED;
    }
    if (size > capacity)
        return IO_FAIL(IO_BAD_RECORD, error, "it has %zu bytes, and the data set's records hold %u", size, capacity);
    *record = (Record){.bytes = storage_bytes(m) + machine->record, .length = (uint32_t)size};
    return IO_OK;
}

static bool write_record(void *context, Record record, Error *error)
{
    const CallbackDd *dd = context;
    deckhand_machine *machine = dd->machine;
    if (record.length > LONGEST_RECORD)
        return FAIL(error, "a callback takes records of up to %d bytes", LONGEST_RECORD);
    if (record.length > 0)
        memmove(storage_write(machine->run.space->m, machine->record, record.length), record.bytes, record.length);
    machine->message[0] = '\0';
    deckhand_status status = dd->writer(dd->context, machine, machine->record, record.length);
    return status == DECKHAND_OK || explain(dd, status, error);
}

typedef struct DdRequest {
    const char *name, *format;
    CallbackDd dd;
} DdRequest;

static deckhand_status define_dd(deckhand_machine *machine, void *request)
{
    const DdRequest *given = request;
    Dd dd = {0};
    if (!name_parse(dd.name, given->name, strlen(given->name)))
        return embedding_fail(machine, DECKHAND_MISUSE, "'%s' is not a DD name", given->name);
    if (!given->dd.reader && !given->dd.writer)
        return embedding_fail(machine, DECKHAND_MISUSE, "DD %s needs a reader or a writer", dd.name);

    CallbackDd *kept = ARENA_NEW(&machine->settings, CallbackDd);
    *kept = given->dd;
    kept->callbacks = (RecordCallbacks){
        .read = kept->reader ? read_record : NULL, .write = kept->writer ? write_record : NULL, .context = kept};
    DataSet set;
    Error error = {0};
    if (!data_set_of_callbacks(&set, &kept->callbacks, given->format, &error))
        return embedding_fail_with(machine, DECKHAND_MISUSE, &error);
    VEC_PUSH(&dd.parts, set);
    VEC_PUSH(&machine->dds, dd);
    return DECKHAND_OK;
}

deckhand_status deckhand_define_dd(deckhand_machine *machine, const char *name, const char *format,
                                   deckhand_reader *reader, deckhand_writer *writer, void *context)
{
    DdRequest request = {.name = name,
                         .format = format,
                         .dd = {.machine = machine, .reader = reader, .writer = writer, .context = context}};
    return embedding_guard(machine, EMBEDDING_NEW, define_dd, &request);
}
