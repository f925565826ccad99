#include "svc/mvs/vsam/requests.h"

#include "svc/mvs/vsam/acb.h"
#include "svc/mvs/vsam/exits.h"
#include "svc/task/parameters.h"
#include "svc/text/guest_text.h"

typedef enum Verb { GET, PUT, CHECK_REQUEST, POINT, ENDREQ, ERASE, VERIFY, VERB_COUNT } Verb;
static const char *const verb_names[VERB_COUNT] = {"GET", "PUT", "CHECK", "POINT", "ENDREQ", "ERASE", "VERIFY"};

enum { MOST_PLACEHOLDERS = 255, RPL_IS_ACTIVE = 4, ACTIVE_MARK = 0xFF };
/* RPLCMPON has these values for an error in the index of a path, and in an index of the upgrade set. */
enum { IN_PATH_INDEX = 2, IN_UPGRADE_SET = 4 };

/* One RPL while its request is carried out. */
typedef struct Call {
    Task *task;
    Acb *acb;
    Verb verb;
    uint32_t rpl;
    uint8_t fields[RPL_BYTES]; /* This is a copy, since a record may be moved over the RPL. */
    Placeholder *placeholder;
    VsamRequest request;
} Call;

static uint32_t field_word(const Call *call, unsigned offset)
{
    return (uint32_t)get_be(call->fields + offset, WORD);
}

static uint32_t field_address(const Call *call, unsigned offset)
{
    return clean_address(call->task, field_word(call, offset));
}

static unsigned options_of(const uint8_t *fields)
{
    uint8_t first = fields[RPLOPT1], second = fields[RPLOPT2];
    return (first & RPLDIR ? VSAM_DIRECT : 0) | (first & RPLSKP ? VSAM_SKIP : 0) |
           (first & RPLKGE ? VSAM_OR_GREATER : 0) | (first & RPLGEN ? VSAM_GENERIC : 0) |
           (second & RPLADR ? VSAM_ADDRESSED : 0) | (second & RPLBWD ? VSAM_BACKWARD : 0) |
           (second & RPLLRD ? VSAM_LAST : 0) | (second & RPLUPD ? VSAM_UPDATE : 0) |
           (second & RPLNSP ? VSAM_KEEP_POSITION : 0);
}

/* Returns the RPL's placeholder, or gives it one. STRNO sets no limit, since VSAM adds strings as they are needed. */
static Placeholder *placeholder_for(Acb *acb, uint32_t rpl)
{
    Placeholder *unused = NULL;
    VEC_EACH (placeholder, &acb->placeholders) {
        if (placeholder->rpl == rpl)
            return placeholder;
        if (placeholder->is_free)
            unused = placeholder;
    }
    if (acb->placeholders.count < MOST_PLACEHOLDERS) {
        VEC_PUSH(&acb->placeholders, (Placeholder){.rpl = rpl, .string = vsam_string_create(acb->access)});
        return &VEC_LAST(&acb->placeholders);
    }
    if (unused)
        unused->rpl = rpl;
    return unused;
}

static const VsamDefinition *keys_of(const Call *call)
{
    return &vsam_key_part(call->acb->access)->definition;
}

static bool searches(const Call *call)
{
    unsigned options = call->request.options;
    bool is_placed = options & (VSAM_DIRECT | VSAM_SKIP);
    if (call->verb == PUT)
        return is_placed && !(options & VSAM_UPDATE) && keys_of(call)->organization == VSAM_NUMBERED;
    return (call->verb == POINT || (call->verb == GET && is_placed)) && !(options & VSAM_LAST);
}

/* The argument is read only when it counts, since a program may leave anything in ARG otherwise. */
static void read_argument(Call *call)
{
    VsamRequest *request = &call->request;
    const VsamDefinition *keys = keys_of(call);
    Machine *m = call->task->m;
    uint32_t argument = field_address(call, RPLARG);
    if (request->options & VSAM_ADDRESSED) {
        request->number = fetch(m, argument, call->fields[RPLOPT4] & RPLXRBA ? DOUBLEWORD : WORD);
    } else if (keys->organization == VSAM_NUMBERED) {
        request->number = fetch(m, argument, WORD);
    } else if (keys->organization == VSAM_INDEXED) {
        bool is_generic = (request->options & VSAM_GENERIC) && !(request->options & VSAM_BACKWARD);
        request->key_length = is_generic ? (uint32_t)get_be(call->fields + RPLKEYLE, 2) : keys->key_length;
        if (request->key_length > 0 && request->key_length <= keys->key_length)
            request->key = readable(m, argument, request->key_length);
    }
}

/* Returns the address of the placeholder's buffer, which is made long enough, or 0 if there is no room. */
static uint32_t buffer_for(const Call *call, uint32_t length)
{
    Placeholder *placeholder = call->placeholder;
    Heap *heap = call->task->space->heap;
    if (placeholder->buffer && placeholder->buffer_bytes >= length)
        return placeholder->buffer;
    if (placeholder->buffer)
        heap_free(heap, SUBPOOL_WORK, placeholder->buffer, placeholder->buffer_bytes);
    /* Programs may move a fixed number of bytes from a short record, since VSAM's buffer is a control interval. */
    placeholder->buffer_bytes = MAX(length, vsam_record_part(call->acb->access)->definition.interval_size);
    placeholder->buffer = heap_allocate(heap, SUBPOOL_WORK, placeholder->buffer_bytes, HEAP_BELOW | HEAP_ZEROED);
    return placeholder->buffer;
}

static VsamFeedback get(Call *call)
{
    VsamRequest *request = &call->request;
    Machine *m = call->task->m;
    bool locates = call->fields[RPLOPT1] & RPLLOC;
    uint32_t room = field_word(call, RPLBUFL), area = field_address(call, RPLAREA);
    if (locates && room < WORD)
        return VSAM_AREA_TOO_SMALL;
    request->area_length = locates ? 0 : MAX(room, 1);
    VsamFeedback feedback = vsam_get(call->placeholder->string, request);
    if (vsam_return_code(feedback) && feedback != VSAM_AREA_TOO_SMALL)
        return feedback;
    store(m, call->rpl + RPLRLEN, WORD, request->length);
    if (!locates && request->length > room)
        return VSAM_AREA_TOO_SMALL;
    if (locates) {
        uint32_t buffer = buffer_for(call, request->length);
        if (!buffer)
            return VSAM_NO_STORAGE;
        store(m, area, WORD, buffer);
        area = buffer;
    }
    memcpy(writable(m, area, request->length), request->record, request->length);
    cluster_note_delivery(&call->acb->note, area, request->length);
    return feedback;
}

static VsamFeedback put(Call *call)
{
    VsamRequest *request = &call->request;
    if (call->fields[RPLOPT1] & RPLLOC)
        return VSAM_PUT_IN_LOCATE_MODE;
    request->length = field_word(call, RPLRLEN);
    /* A length that the cluster will refuse must not lead to an access beyond the area. */
    if (request->length > 0 && request->length <= call->acb->access->base->definition.maximum_length)
        request->record = readable(call->task->m, field_address(call, RPLAREA), request->length);
    return vsam_put(call->placeholder->string, request);
}

/* Tells the program where the record is: its address, and in a relative cluster also its number. */
static void report_place(const Call *call)
{
    Machine *m = call->task->m;
    const VsamRequest *request = &call->request;
    if (call->fields[RPLOPT4] & RPLXRBA)
        store(m, call->rpl + RPLRBARX, RPLRBARX_BYTES, request->address);
    else
        store(m, call->rpl + RPLDDDD, WORD, request->address);
    uint32_t argument = field_address(call, RPLARG);
    bool was_given = (request->options & VSAM_DIRECT) && !(request->options & (VSAM_OR_GREATER | VSAM_LAST));
    if (keys_of(call)->organization == VSAM_NUMBERED && argument && !was_given)
        store(m, argument, WORD, request->number);
}

static VsamFeedback transfer(Call *call)
{
    unsigned options = call->request.options;
    if (searches(call))
        read_argument(call);
    bool keeps_position = call->verb == POINT || !(options & VSAM_DIRECT) || options & VSAM_KEEP_POSITION;
    call->placeholder->is_free = !keeps_position && !(call->verb == GET && options & VSAM_UPDATE);
    VsamFeedback feedback;
    if (call->verb == GET)
        feedback = get(call);
    else if (call->verb == PUT)
        feedback = put(call);
    else if (call->verb == POINT)
        feedback = vsam_point(call->placeholder->string, &call->request);
    else
        feedback = vsam_erase(call->placeholder->string, &call->request);
    if (!vsam_return_code(feedback))
        report_place(call);
    return feedback;
}

static VsamFeedback refuse(const Call *call, const char *what)
{
    abend_finally(call->task, SYSTEM_CODE(0x001), "DD %s: %s is not supported", call->acb->dd->name, what);
    return VSAM_UNSUPPORTED;
}

/* `first` is the first RPL of the chain, whose position all share. */
static VsamFeedback carry_out(Call *call, uint32_t first)
{
    /* VERIFY has nothing to mend, since a cluster's end is always known. */
    if (call->verb == VERIFY)
        return VSAM_OK;
    if (!call->acb->access)
        return call->verb == GET || call->verb == POINT ? VSAM_END_OF_DATA : VSAM_OK;
    call->placeholder = placeholder_for(call->acb, first);
    if (call->verb == ENDREQ) {
        if (call->placeholder) {
            vsam_end_request(call->placeholder->string);
            call->placeholder->is_free = true;
        }
        return VSAM_OK;
    }
    if (!call->placeholder)
        return VSAM_NO_PLACEHOLDER;
    if (call->fields[RPLOPT2] & RPLCNV)
        return call->acb->before[ACBMACR1] & ACBCNV ? refuse(call, "access by control interval (OPTCD=CNV)")
                                                    : VSAM_NOT_OPEN_FOR_THAT;
    if (call->request.options & VSAM_UPDATE && (call->rpl != first || field_address(call, RPLNXTRP)))
        return VSAM_BAD_OPTIONS;
    VsamFeedback feedback = transfer(call);
    return feedback == VSAM_UNSUPPORTED ? refuse(call, "a search by address in a key-sequenced cluster") : feedback;
}

/* Gives the cause of a physical error to the user, and to the program as a message with two lengths in front. */
static void explain_failure(const Call *call)
{
    enum { MESSAGE_BYTES = 128, TEXT = 2 * WORD };
    Task *task = call->task;
    Acb *acb = call->acb;
    if (vsam_file_check(acb->access->file, io_error(task)))
        return;
    if (!acb->has_reported_failure) {
        console_flush(&task->step->console);
        task_warn(task, "DD %s (%s): %s", acb->dd->name, acb->dd->parts.items[0].path, io_error(task)->message);
    }
    acb->has_reported_failure = true;
    uint32_t area = field_address(call, RPLERMSA);
    if (!area || get_be(call->fields + RPLEMLEN, 2) < MESSAGE_BYTES)
        return;
    store(task->m, area, WORD, MESSAGE_BYTES << 16);
    store(task->m, area + WORD, WORD, (MESSAGE_BYTES - WORD) << 16);
    guest_text_store(task, area + TEXT, MESSAGE_BYTES - TEXT, io_error(task)->message);
}

static void give_feedback(const Call *call, VsamFeedback feedback)
{
    Machine *m = call->task->m;
    unsigned component = 0;
    if (call->request.is_of_index)
        component = call->verb == GET ? IN_PATH_INDEX : IN_UPGRADE_SET;
    store(m, call->rpl + RPLREQ, 1, call->verb);
    store(m, call->rpl + RPLFDBWD, WORD,
          vsam_return_code(feedback) << 16 | component << 8 | vsam_reason_code(feedback));
    cluster_note_request(&call->acb->note, verb_names[call->verb], feedback);
    if (feedback == VSAM_READ_ERROR || feedback == VSAM_WRITE_ERROR)
        explain_failure(call);
}

/* Carries the request out for each RPL of a chain, until one fails. `rpl` is left at the last that was used. */
static VsamFeedback run_chain(Task *task, Acb *acb, Verb verb, uint32_t *rpl)
{
    uint32_t first = *rpl;
    for (;;) {
        Call call = {.task = task, .acb = acb, .verb = verb, .rpl = *rpl};
        memcpy(call.fields, readable(task->m, call.rpl, RPL_BYTES), RPL_BYTES);
        call.request.options = options_of(call.fields);
        VsamFeedback feedback = carry_out(&call, first);
        if (task->abend_pending)
            return feedback;
        give_feedback(&call, feedback);
        uint32_t next = verb == GET || verb == PUT ? field_address(&call, RPLNXTRP) : 0;
        /* A chain may be a circle. */
        if (!next || vsam_return_code(feedback) || service_interrupted(task))
            return feedback;
        *rpl = next;
    }
}

static uint32_t ecb_of(Task *task, uint32_t rpl)
{
    return fetch(task->m, rpl + RPLOPT1, 1) & RPLECBSW ? address_at(task, rpl + RPLECB) : rpl + RPLECB;
}

static VsamFeedback feedback_in(Task *task, uint32_t rpl)
{
    return (VsamFeedback)(fetch(task->m, rpl + RPLRTNCD, 1) << 8 | fetch(task->m, rpl + RPLERRCD, 1));
}

/* CHECK takes the exit of an asynchronous request: that for the first RPL of its chain that has failed. */
static void check(Task *task, const Acb *acb, uint32_t rpl, bool is_active)
{
    if (!is_active) {
        set_reg(task, 15, vsam_return_code(feedback_in(task, rpl)));
        return;
    }
    store(task->m, rpl + RPLACTIV, 1, 0);
    store(task->m, ecb_of(task, rpl), WORD, 0);
    while (!vsam_return_code(feedback_in(task, rpl)) && address_at(task, rpl + RPLNXTRP) && !service_interrupted(task))
        rpl = address_at(task, rpl + RPLNXTRP);
    vsam_end_with(task, acb->address, rpl, feedback_in(task, rpl));
}

void vsam_enter_request(Task *task, void *context, unsigned entry)
{
    (void)entry;
    Acb *acb = context;
    uint32_t code = reg(task, 0), first = reg_address(task, 1), rpl = first;
    if (code >= VERB_COUNT) {
        abend_finally(task, SYSTEM_CODE(0x001), "DD %s: the VSAM request with the code %u is not supported",
                      acb->dd->name, code);
        return;
    }
    const uint8_t *fields = readable(task->m, first, RPL_BYTES);
    bool is_active = fields[RPLACTIV] == ACTIVE_MARK, is_asynchronous = fields[RPLOPT1] & RPLASY && code != ENDREQ;
    if (code == CHECK_REQUEST) {
        check(task, acb, first, is_active);
        return;
    }
    if (is_active && code != ENDREQ) {
        set_reg(task, 15, RPL_IS_ACTIVE);
        return;
    }
    VsamFeedback feedback = run_chain(task, acb, (Verb)code, &rpl);
    if (task->abend_pending)
        return;
    store(task->m, first + RPLACTIV, 1, is_asynchronous ? ACTIVE_MARK : 0);
    if (is_asynchronous || fields[RPLOPT1] & RPLECBSW)
        store(task->m, ecb_of(task, first), WORD, ECB_POSTED);
    vsam_end_with(task, acb->address, rpl, is_asynchronous ? VSAM_OK : feedback);
}
