/*
 * SVC 121, which has the request's code in R0 and its RPL in R1. R15 returns 0, 8 or 12, and the RPL has the reason.
 *
 * z390's positions and options are not VSAM's, so records are sought in the cluster's tables. Changes go through
 * dataset/vsam/request.h, which keeps the indexes and the statistics.
 */
#include "svc/z390/acb.h"

/* These are the offsets of the RPL's fields, and its size. */
enum {
    ZRPL_FEEDBACK = 8,
    ZRPL_KEY_LENGTH = 12,
    ZRPL_ACB = 16,
    ZRPL_AREA = 20,
    ZRPL_ARGUMENT = 24,
    ZRPL_OPTIONS = 28,
    ZRPL_RECORD_LENGTH = 36,
    ZRPL_ADDRESS = 40,     /* This doubleword has the address of the latest record. */
    ZRPL_OPEN_NUMBER = 56, /* Unless this is the ACB's, the RPL is new to it. */
    ZRPL_FLAGS = 64,
    ZRPL_BYTES = 84,
};

/* These are bits of the halfword at ZRPL_OPTIONS. A request without SEQ is direct. */
enum {
    SEQ = 0x2000,
    KGE = 0x0400,
    GEN = 0x0200,
    XRBA = 0x0100,
    KEY = 0x80,
    ADR = 0x40,
    BWD = 0x10,
    LRD = 0x08,
    UPD = 2
};
/* ZRPL_FLAGS says what the latest GET has found, and so whether PUT with UPD replaces a record or adds one. */
enum { WAS_FOUND = 0x80, WAS_NOT_FOUND = 0x40 };

typedef enum Verb { GET = 1, PUT, ERASE, POINT } Verb;
static const char *const verb_names[] = {[GET] = "GET", [PUT] = "PUT", [ERASE] = "ERASE", [POINT] = "POINT"};

/* An entry-sequenced record of variable length has that length in a word at each of its ends. */
enum { LENGTH_WORDS_BYTES = 2 * WORD, REASON_NOT_OPEN = 235 };

typedef struct Call {
    Task *task;
    Z390Acb *acb;
    uint32_t rpl;
    unsigned options;
    uint32_t area, argument;
    Z390Position *position;
    const VsamDefinition *base;
    VsamPart *keys; /* The request's keys are those of this part. */
} Call;

static void set_flags(const Call *call, uint8_t flags)
{
    store(call->task->m, call->rpl + ZRPL_FLAGS, 1, flags);
}

static bool has_flag(const Call *call, uint8_t flag)
{
    return fetch(call->task->m, call->rpl + ZRPL_FLAGS, 1) & flag;
}

static bool macrf_has(const Call *call, uint8_t option)
{
    return fetch(call->task->m, call->acb->address + ZACB_MACRF, 1) & option;
}

static void stand(const Call *call, const uint8_t *key, uint32_t length, bool is_past)
{
    if (length)
        table_key_set(&call->position->key, key, length);
    call->position->key.length = length;
    call->position->is_past = is_past;
}

/* Lists the addresses of the entry-sequenced records that are not listed yet. */
static void list_addresses(Z390Acb *acb)
{
    TableKey key;
    TableRow row;
    for (;;) {
        table_key_set_number(&key, acb->addresses.count ? VEC_LAST(&acb->addresses).in_cluster : 0);
        if (!table_seek(&acb->access->base->table, acb->addresses.count ? SEEK_AFTER : SEEK_FROM, key.bytes, key.length,
                        &row))
            return;
        VEC_PUSH(&acb->addresses, ((Z390Address){get_be(row.key, NUMBER_BYTES), acb->end_in_z390}));
        acb->end_in_z390 += row.length + (acb->is_variable ? LENGTH_WORDS_BYTES : 0);
    }
}

/* Returns the entry-sequenced record that has an address, in z390 or else in the cluster, or null. */
static const Z390Address *find_address(Z390Acb *acb, uint64_t address, bool in_z390)
{
    size_t low = 0, high = acb->addresses.count;
    if (high == 0 || address > (in_z390 ? VEC_LAST(&acb->addresses).in_z390 : VEC_LAST(&acb->addresses).in_cluster))
        list_addresses(acb);
    for (high = acb->addresses.count; low < high;) {
        const Z390Address *middle = &acb->addresses.items[(low + high) / 2];
        uint64_t found = in_z390 ? middle->in_z390 : middle->in_cluster;
        if (found == address)
            return middle;
        if (found < address)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    }
    return NULL;
}

/* The argument is a signed number, and -1 stands for the end of the cluster. */
static int64_t number_argument(const Call *call)
{
    if (call->options & XRBA && call->base->organization == VSAM_NONINDEXED)
        return (int64_t)fetch(call->task->m, call->argument, DOUBLEWORD);
    return (int32_t)word_at(call->task, call->argument);
}

/* Tells the program the address of an entry-sequenced record, or the number of a relative one. */
static void report_place(const Call *call, const TableKey *base_key)
{
    if (call->base->organization == VSAM_INDEXED || call->acb->index)
        return;
    uint64_t place = get_be(base_key->bytes, NUMBER_BYTES);
    unsigned size = WORD;
    if (call->base->organization == VSAM_NONINDEXED) {
        const Z390Address *address = find_address(call->acb, place, false);
        place = address ? address->in_z390 : 0;
        size = call->options & XRBA ? DOUBLEWORD : WORD;
        store(call->task->m, call->rpl + ZRPL_ADDRESS, DOUBLEWORD, place);
    }
    if (call->argument)
        store(call->task->m, call->argument, size, place);
}

/* A KEYLEN shortens the key, which is then padded with zeros. */
static bool find_key(const Call *call, TableRow *row)
{
    uint32_t whole = call->keys->definition.key_length, given = word_at(call->task, call->rpl + ZRPL_KEY_LENGTH);
    uint32_t length = given && given < whole ? given : whole;
    uint8_t key[VSAM_LONGEST_KEY] = {0};
    memcpy(key, readable(call->task->m, call->argument, length), length);
    if (!table_seek(&call->keys->table, SEEK_FROM, key, whole, row))
        return false;
    return call->options & KGE || memcmp(row->key, key, call->options & GEN ? length : whole) == 0;
}

static VsamFeedback find_argument(const Call *call, TableRow *row)
{
    VsamOrganization organization = call->keys->definition.organization;
    if (organization == VSAM_INDEXED)
        return find_key(call, row) ? VSAM_OK : VSAM_NOT_FOUND;
    int64_t number = number_argument(call);
    TableKey key;
    if (organization == VSAM_NUMBERED) {
        table_key_set_number(&key, (uint64_t)number);
        TableSeek kind = call->options & KGE ? SEEK_FROM : SEEK_EQUAL;
        return number > 0 && table_seek(&call->keys->table, kind, key.bytes, key.length, row) ? VSAM_OK
                                                                                              : VSAM_NOT_FOUND;
    }
    const Z390Address *address = find_address(call->acb, (uint64_t)number, true);
    if (!address)
        return VSAM_BAD_ADDRESS;
    table_key_set_number(&key, address->in_cluster);
    return table_seek(&call->keys->table, SEEK_EQUAL, key.bytes, key.length, row) ? VSAM_OK : VSAM_BAD_ADDRESS;
}

static bool find_next(const Call *call, TableRow *row)
{
    static const uint8_t lowest[LONGEST_TABLE_KEY];
    const Z390Position *position = call->position;
    Table *table = &call->keys->table;
    bool is_backward = call->options & BWD;
    if (position->key.length == 0 && position->is_past)
        return is_backward && table_last(table, row);
    if (position->key.length == 0)
        return !is_backward && table_seek(table, SEEK_FROM, lowest, table->key_length, row);
    TableSeek forward = position->is_past ? SEEK_AFTER : SEEK_FROM, back = position->is_past ? SEEK_UP_TO : SEEK_BEFORE;
    return table_seek(table, is_backward ? back : forward, position->key.bytes, position->key.length, row);
}

static bool may_get(const Call *call)
{
    if (call->keys->definition.organization == VSAM_NONINDEXED)
        return !(call->options & KEY) &&
               (call->options & SEQ ? macrf_has(call, ZACB_SEQ) : call->options & ADR && macrf_has(call, ZACB_ADR));
    return call->base->organization != VSAM_NUMBERED || !(call->options & ADR);
}

/* Moves the record that a row stands for to the area, whose length z390 does not check. */
static VsamFeedback deliver(const Call *call, TableRow row)
{
    Table *records = &call->acb->access->base->table;
    TableKey *held = &call->position->held;
    table_key_set(held, call->acb->index ? row.data : row.key, records->key_length);
    if (call->acb->index && !table_seek(records, SEEK_EQUAL, held->bytes, held->length, &row))
        return VSAM_NO_BASE_RECORD;
    memcpy(writable(call->task->m, call->area, row.length), row.data, row.length);
    cluster_note_delivery(&call->acb->note, call->area, row.length);
    if (call->acb->is_variable || row.length != call->base->maximum_length)
        store(call->task->m, call->rpl + ZRPL_RECORD_LENGTH, WORD, row.length);
    report_place(call, held);
    set_flags(call, WAS_FOUND);
    return VSAM_OK;
}

/* A direct GET stands before its keyed record and behind its entry-sequenced one. A relative one does not move. */
static VsamFeedback get(const Call *call)
{
    if (!may_get(call))
        return VSAM_BAD_OPTIONS;
    const VsamDefinition *keys = &call->keys->definition;
    uint32_t key_length = call->keys->table.key_length;
    TableRow row;
    if (call->options & SEQ) {
        if (!find_next(call, &row))
            return VSAM_END_OF_DATA;
        stand(call, row.key, key_length, !(call->options & BWD));
        return deliver(call, row);
    }
    VsamFeedback feedback = find_argument(call, &row);
    if (feedback != VSAM_OK) {
        set_flags(call, feedback == VSAM_NOT_FOUND ? WAS_NOT_FOUND : 0);
        return feedback;
    }
    if (keys->organization != VSAM_NUMBERED)
        stand(call, row.key, key_length, keys->organization == VSAM_NONINDEXED);
    if (keys->organization == VSAM_INDEXED && call->options & GEN)
        memcpy(writable(call->task->m, call->argument, keys->key_length), row.key, keys->key_length);
    return deliver(call, row);
}

static bool points_to_end(const Call *call)
{
    const VsamDefinition *keys = &call->keys->definition;
    if (call->options & LRD)
        return true;
    if (keys->organization != VSAM_INDEXED)
        return number_argument(call) == -1;
    const uint8_t *key = readable(call->task->m, call->argument, keys->key_length);
    for (uint32_t i = 0; i < keys->key_length; i++)
        if (key[i] != UINT8_MAX)
            return false;
    return true;
}

static VsamFeedback point(const Call *call)
{
    VsamOrganization organization = call->keys->definition.organization;
    set_flags(call, 0);
    if (points_to_end(call)) {
        stand(call, NULL, 0, true);
        return VSAM_OK;
    }
    if (organization == VSAM_NUMBERED) {
        if (number_argument(call) < 1)
            return VSAM_BAD_ADDRESS;
        table_key_set_number(&call->position->key, (uint64_t)number_argument(call));
        call->position->is_past = false;
        return VSAM_OK;
    }
    TableRow row;
    VsamFeedback feedback = find_argument(call, &row);
    if (feedback == VSAM_OK) {
        stand(call, row.key, call->keys->table.key_length, false);
        return VSAM_OK;
    }
    if (organization == VSAM_INDEXED ? !(call->options & KGE)
                                     : (uint64_t)number_argument(call) != call->acb->end_in_z390)
        return feedback;
    stand(call, NULL, 0, true);
    return VSAM_OK;
}

/* Returns a direct request for the record that has a key in the base's table. */
static VsamRequest request_for(const Call *call, const TableKey *key)
{
    if (call->base->organization == VSAM_INDEXED)
        return (VsamRequest){.options = VSAM_DIRECT, .key = key->bytes};
    return (VsamRequest){.options = VSAM_DIRECT | (call->base->organization == VSAM_NONINDEXED ? VSAM_ADDRESSED : 0),
                         .number = get_be(key->bytes, NUMBER_BYTES)};
}

/* Gives a request the record in the area. A length of 0 stands for the greatest. */
static void take_record(const Call *call, VsamRequest *request)
{
    uint32_t length = call->acb->is_variable ? word_at(call->task, call->rpl + ZRPL_RECORD_LENGTH) : 0;
    request->length = length ? length : call->base->maximum_length;
    if (request->length <= call->base->maximum_length)
        request->record = readable(call->task->m, call->area, request->length);
}

/* Replaces the record that has a key in the base's table, or erases it. */
static VsamFeedback change(const Call *call, const TableKey *key, Verb verb)
{
    VsamString *string = call->acb->string;
    VsamRequest request = request_for(call, key);
    request.options |= VSAM_UPDATE;
    VsamRequest old = request;
    if (verb == PUT)
        take_record(call, &request);
    VsamFeedback feedback = vsam_get(string, &old);
    if (feedback == VSAM_OK)
        feedback = verb == PUT ? vsam_put(string, &request) : vsam_erase(string, &request);
    vsam_end_request(string);
    return feedback;
}

/* `key` has the number of a relative record, and gets the address of an entry-sequenced one. */
static VsamFeedback add(const Call *call, TableKey *key)
{
    VsamRequest request = request_for(call, key);
    take_record(call, &request);
    VsamFeedback feedback = vsam_put(call->acb->string, &request);
    if (call->base->organization == VSAM_NONINDEXED)
        table_key_set_number(key, request.address);
    return feedback;
}

/* A relative record takes the place of any that has its number. */
static VsamFeedback put_relative(const Call *call)
{
    int64_t number = number_argument(call);
    TableRow last;
    if (number == -1)
        number = table_last(&call->keys->table, &last) ? (int64_t)get_be(last.key, NUMBER_BYTES) + 1 : 1;
    if (number < 1)
        return VSAM_BAD_NUMBER;
    TableKey key;
    table_key_set_number(&key, (uint64_t)number);
    VsamFeedback feedback = add(call, &key);
    if (feedback == VSAM_DUPLICATE_KEY)
        feedback = change(call, &key, PUT);
    if (feedback == VSAM_OK)
        stand(call, key.bytes, key.length, !(call->options & BWD));
    return feedback;
}

/* A sequential PUT adds a record behind all others. */
static VsamFeedback append(const Call *call)
{
    const VsamDefinition *base = call->base;
    TableKey key = {0};
    TableRow last;
    if (base->organization == VSAM_INDEXED && table_last(&call->acb->access->base->table, &last) &&
        memcmp(readable(call->task->m, call->area + base->key_offset, base->key_length), last.key, base->key_length) <
            0)
        return VSAM_OUT_OF_SEQUENCE;
    VsamFeedback feedback = add(call, &key);
    if (vsam_return_code(feedback) == 0) {
        report_place(call, &key);
        stand(call, NULL, 0, true);
    }
    return feedback;
}

static VsamFeedback put(const Call *call)
{
    VsamOrganization organization = call->base->organization;
    if (organization == VSAM_NUMBERED)
        return call->options & ADR ? VSAM_BAD_OPTIONS : put_relative(call);
    if (organization == VSAM_NONINDEXED && call->options & KEY && !call->acb->index)
        return VSAM_BAD_OPTIONS;
    if (!(call->options & UPD) && !(organization == VSAM_NONINDEXED && call->options & ADR))
        return organization == VSAM_NONINDEXED || call->options & SEQ ? append(call) : VSAM_NOT_OPEN_FOR_THAT;
    VsamFeedback feedback = VSAM_NOT_OPEN_FOR_THAT;
    if (has_flag(call, WAS_FOUND) && call->position->held.length)
        feedback = change(call, &call->position->held, PUT);
    else if (has_flag(call, WAS_NOT_FOUND))
        feedback = add(call, &(TableKey){0});
    if (vsam_return_code(feedback) == 0)
        set_flags(call, 0);
    return feedback;
}

static VsamFeedback erase(const Call *call)
{
    if (!has_flag(call, WAS_FOUND) || !call->position->held.length)
        return VSAM_NOTHING_HELD;
    set_flags(call, 0);
    return change(call, &call->position->held, ERASE);
}

/* An RPL that is new to its open ACB stands at the start. */
static Z390Position *position_of(Task *task, Z390Acb *acb, uint32_t rpl)
{
    bool is_new = false;
    MapEntry *entry = map_add_span(&acb->positions, (const char *)&rpl, sizeof rpl, &is_new);
    if (is_new)
        entry->pointer = alloc_zeroed(1, sizeof(Z390Position));
    if (word_at(task, rpl + ZRPL_OPEN_NUMBER) != acb->number) {
        memset(entry->pointer, 0, sizeof(Z390Position));
        store(task->m, rpl + ZRPL_OPEN_NUMBER, WORD, acb->number);
        store(task->m, rpl + ZRPL_ADDRESS, DOUBLEWORD, 0);
    }
    return entry->pointer;
}

static VsamFeedback carry_out(Task *task, Z390Acb *acb, Verb verb, uint32_t rpl)
{
    const Call call = {.task = task,
                       .acb = acb,
                       .rpl = rpl,
                       .options = (unsigned)fetch(task->m, rpl + ZRPL_OPTIONS, 2),
                       .area = address_at(task, rpl + ZRPL_AREA),
                       .argument = address_at(task, rpl + ZRPL_ARGUMENT),
                       .position = position_of(task, acb, rpl),
                       .base = &acb->access->base->definition,
                       .keys = acb->index ? acb->index : acb->access->base};
    VsamFeedback feedback = VSAM_BAD_OPTIONS;
    if (verb == GET || verb == POINT)
        feedback = verb == GET ? get(&call) : point(&call);
    else if (acb->access->writes && macrf_has(&call, ZACB_OUT))
        feedback = verb == PUT ? put(&call) : erase(&call);

    Error error = {0};
    if (!vsam_file_check(acb->access->file, &error)) {
        bool is_known = acb->note.feedback == VSAM_READ_ERROR || acb->note.feedback == VSAM_WRITE_ERROR;
        if (!is_known)
            task_warn(task, "DD %s (%s): %s", acb->ddname, acb->path, error.message);
        error_clear(&error);
        return verb == GET || verb == POINT ? VSAM_READ_ERROR : VSAM_WRITE_ERROR;
    }
    return feedback == VSAM_OK_DUPLICATE ? VSAM_OK : feedback;
}

void z390_vsam(Task *task)
{
    uint32_t code = reg(task, 0) & UINT8_MAX, rpl = reg_address(task, 1);
    if (code < GET || code > POINT) {
        abend(task, SYSTEM_CODE(0x0C1), "VSAM has no request with the code %u", code);
        return;
    }
    (void)writable(task->m, rpl, ZRPL_BYTES);
    Z390Acb *acb = z390_acb_find(task, address_at(task, rpl + ZRPL_ACB));
    unsigned return_code = Z390_RC_INVALID, reason = REASON_NOT_OPEN;
    if (acb) {
        VsamFeedback feedback = carry_out(task, acb, (Verb)code, rpl);
        cluster_note_request(&acb->note, verb_names[code], feedback);
        return_code = vsam_return_code(feedback);
        reason = vsam_reason_code(feedback);
    }
    store(task->m, rpl + ZRPL_FEEDBACK, WORD, return_code << 16 | reason);
    set_reg(task, 15, return_code);
}
