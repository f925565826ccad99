#include "api/native_cobol.h"

#include <inttypes.h>

#include "api/declarations.h"
#include "api/passed_items.h"
#include "cobol/programs.h"
#include "runtime/storage.h"

/*
 * A program whose LINKAGE SECTION is longer than what was declared stores beyond its argument. The gap behind each copy
 * shows that, and the slack behind them all keeps most such stores from doing harm first.
 */
enum { GAP_BYTES = 256, GAP_FILLER = 0xA5, SLACK_BYTES = 64 << 10 };

/* One call of a COBOL program by the guest. */
typedef struct CobolInvocation {
    ProgramCall program; /* This is first, so a pointer to it is one to the invocation. */
    NativeLibraries *libraries;
    NativeCall *call;
    const CobolConversions *conversions;
    PassedItems passed;
    uint8_t *copies; /* The COBOL program works on these. */
    uint8_t *former; /* This is what they held when they last agreed with the guest's storage. */
} CobolInvocation;

bool native_cobol_declare(const NativeLibraries *libraries, NativeSignature *signature, const Codepage *page,
                          Error *error)
{
    if (signature->layouts.count > LIBCOB_MOST_ARGUMENTS)
        return FAIL(error, "%s has more than GnuCOBOL's limit of %d arguments", signature->name, LIBCOB_MOST_ARGUMENTS);
    while (signature->declarations.count < signature->layouts.count) {
        const char *layout = signature->layouts.items[signature->declarations.count];
        Declaration declaration;
        bool ok = declaration_load(libraries->options, libraries->line_tables, page, layout, &declaration, error);
        if (ok && !declaration_length(&declaration))
            ok = FAIL(error, "the program passes only an address, so give a layout, or text or raw with length=N");
        if (ok && declaration.is_kept)
            ok = FAIL(error, "a copy lasts only for its call, and cannot be kept");
        if (!ok) {
            declaration_free(&declaration);
            return FAIL_AGAIN(error, "%s: argument=%s: %s", signature->name, layout, error->message);
        }
        VEC_PUSH(&signature->declarations, declaration);
    }
    return true;
}

/* Converts one item. Returns false, after an abend, if a number cannot be converted. */
static bool convert(Task *task, const CobolConversion *conversion, const PassedItems *passed, size_t index,
                    CobolTransfer transfer)
{
    const PassedItem *item = &passed->items[index];
    transfer.size = item->length;
    const CobolPiece *piece = conversion_apply(conversion, declaration_pieces(item->declaration), transfer);
    return !piece ||
           ABEND(task, NATIVE_FAILURE, "argument %zu has a number at offset %u that %s cannot hold", index + 1,
                 piece->offset, conversion->is_to_guest ? "hexadecimal floating point" : "GnuCOBOL");
}

/* ---- The arguments of the COBOL program ---- */

static bool refuse_access(Task *task, const char *access, size_t index, const PassedItem *item)
{
    return ABEND(task, SYSTEM_CODE(0x0C4), "the program may not %s the %zu bytes of argument %zu, at X'%" PRIX64 "'",
                 access, item->length, index + 1, item->source);
}

static bool load_copies(CobolInvocation *invocation)
{
    Task *task = invocation->call->task;
    const PassedItems *passed = &invocation->passed;
    for (size_t i = 0; i < passed->count; i++) {
        const PassedItem *item = &passed->items[passed->order[i]];
        const uint8_t *stored = storage_read(task->m, item->source, item->length);
        if (!stored)
            return refuse_access(task, "read", passed->order[i], item);
        if (!convert(task, &invocation->conversions->to_cobol, passed, passed->order[i],
                     (CobolTransfer){.from = stored, .to = invocation->copies + item->offset}))
            return false;
    }
    memcpy(invocation->former, invocation->copies, passed->size);
    return true;
}

static bool has_changed(const CobolInvocation *invocation, size_t offset, size_t length)
{
    return memcmp(invocation->copies + offset, invocation->former + offset, length) != 0;
}

/* Only what the program has changed goes back, so a constant may lie in storage that cannot be changed. */
static bool store_changes(const CobolInvocation *invocation)
{
    Task *task = invocation->call->task;
    const PassedItems *passed = &invocation->passed;
    for (size_t i = 0; i < passed->count; i++) {
        const PassedItem *item = &passed->items[i];
        if (item->ends_group && has_changed(invocation, item->offset + item->length, GAP_BYTES))
            return ABEND(task, NATIVE_FAILURE,
                         "the program has stored beyond the %zu bytes that argument %zu is declared with", item->length,
                         i + 1);
    }
    for (size_t i = 0; i < passed->count; i++) {
        const PassedItem *item = &passed->items[passed->order[i]];
        if (!has_changed(invocation, item->offset, item->length))
            continue;
        CobolTransfer transfer = {.from = invocation->copies + item->offset,
                                  .former = invocation->former + item->offset,
                                  .to = storage_write(task->m, item->source, item->length)};
        if (!transfer.to)
            return refuse_access(task, "change", passed->order[i], item);
        if (!convert(task, &invocation->conversions->to_guest, passed, passed->order[i], transfer))
            return false;
    }
    return true;
}

static bool take_arguments(const NativeCall *call, const NativeSignature *signature, PassedItems *passed)
{
    uint64_t addresses[LIBCOB_MOST_ARGUMENTS];
    size_t declared = signature->declarations.count;
    Error error = {0};
    if (!native_call_arguments(call, addresses, declared, &passed->count, &error)) {
        abend(call->task, SYSTEM_CODE(0x0C4), "%s", error.message);
        error_clear(&error);
        return false;
    }
    if (passed->count < declared)
        return ABEND(call->task, SYSTEM_CODE(0x0C4), NATIVE_TOO_FEW_ARGUMENTS, passed->count, declared);
    for (size_t i = 0; i < declared; i++) {
        const Declaration *declaration = &signature->declarations.items[i];
        passed->items[i] =
            (PassedItem){.declaration = declaration, .source = addresses[i], .length = declaration_length(declaration)};
        if (!storage_read(call->task->m, addresses[i], passed->items[i].length))
            return refuse_access(call->task, "read", i, &passed->items[i]);
    }
    passed_items_place(passed, GAP_BYTES);
    return true;
}

/* ---- Calls back ---- */

static NativeSignature *find_signature(const NativeOption *option, const char *name, bool is_callback)
{
    VEC_EACH (signature, &option->signatures)
        if (signature->is_callback == is_callback && strcmp(signature->name, name) == 0)
            return signature;
    return NULL;
}

static NativeSignature *find_callback(const NativeLibraries *libraries, const char *name)
{
    VEC_EACH (source, &libraries->sources) {
        NativeSignature *signature = find_signature(&source->option, name, true);
        if (signature)
            return signature;
    }
    return NULL;
}

static bool describe_call_back(const CobolInvocation *invocation, const OfferedCall *offered, PassedItems *passed,
                               Error *error)
{
    NativeSignature *signature = find_callback(invocation->libraries, offered->name);
    if (!signature)
        return FAIL(error, "no callback= of this machine declares it");
    if (!native_cobol_declare(invocation->libraries, signature, &invocation->call->task->step->codepage, error))
        return false;
    if (offered->count > signature->declarations.count)
        return FAIL(error, "it has %zu arguments, and only %zu are declared", offered->count,
                    signature->declarations.count);
    passed->count = offered->count;
    for (size_t i = 0; i < offered->count; i++) {
        const Declaration *declaration = &signature->declarations.items[i];
        const LibcobField *field = offered->fields[i];
        size_t length = declaration_length(declaration);
        if (!field || !field->data || !libcob_is_by_reference(field, (uintptr_t)offered->addresses[i]))
            return FAIL(error, "argument %zu is not a data item that is passed BY REFERENCE or BY CONTENT", i + 1);
        /* A table with DEPENDING ON has the storage for its greatest size, unless it is a copy. */
        if (field->size < length && (!declaration->varies || field->attributes->flags & LIBCOB_IS_CONSTANT))
            return FAIL(error, "argument %zu has %zu bytes, and is declared with %zu", i + 1, field->size, length);
        passed->items[i] =
            (PassedItem){.declaration = declaration, .source = (uintptr_t)offered->addresses[i], .length = length};
    }
    passed_items_place(passed, 0);
    return true;
}

/* `area` is guest storage for the copies, and `former` has room for as much. */
static bool call_with_copies(CobolInvocation *invocation, OfferedCall *offered, const PassedItems *passed,
                             uint32_t entry, uint32_t area, uint8_t *former)
{
    NativeCall *call = invocation->call;
    uint64_t addresses[LIBCOB_MOST_ARGUMENTS];
    for (size_t i = 0; i < passed->count; i++) {
        size_t index = passed->order[i], offset = passed->items[index].offset;
        addresses[index] = area + offset;
        if (!convert(call->task, &invocation->conversions->to_guest, passed, index,
                     (CobolTransfer){.from = offered->addresses[index], .to = former + offset}))
            return false;
    }
    if (area)
        memcpy(storage_write(call->task->m, area, passed->size), former, passed->size);

    /* The routine may reach the COBOL program's own arguments in another way, so those are brought up to date. */
    if (!store_changes(invocation) ||
        !native_call_back(call, entry, native_call_amode(call, entry), addresses, passed->count) ||
        !load_copies(invocation))
        return false;

    offered->return_code = (int32_t)gpr32(call->latest, 15);
    for (size_t i = 0; i < passed->count; i++) {
        size_t index = passed->order[i], offset = passed->items[index].offset;
        CobolTransfer transfer = {.from = storage_bytes(call->task->m) + area + offset,
                                  .former = former + offset,
                                  .to = offered->addresses[index]};
        if (!(offered->fields[index]->attributes->flags & LIBCOB_IS_CONSTANT) &&
            !convert(call->task, &invocation->conversions->to_cobol, passed, index, transfer))
            return false;
    }
    return true;
}

static bool call_back(ProgramCall *program, OfferedCall *offered)
{
    CobolInvocation *invocation = (CobolInvocation *)program;
    Task *task = invocation->call->task;
    PassedItems passed;
    uint32_t entry;
    Error error = {0};
    bool is_described = describe_call_back(invocation, offered, &passed, &error);
    if (!is_described || native_call_find(invocation->call, offered->name, &entry, &error) != FETCH_DONE) {
        abend(task, is_described ? SYSTEM_CODE(0x806) : NATIVE_FAILURE, "CALL \"%s\": %s", offered->name,
              error.message);
        error_clear(&error);
        return false;
    }
    Heap *heap = task->space->heap;
    uint32_t size = (uint32_t)MIN(passed.size, THE_LINE);
    uint32_t area = size > 0 ? heap_allocate(heap, SUBPOOL_WORK, size, HEAP_BELOW) : 0;
    if (size > 0 && !area)
        return ABEND(task, SYSTEM_CODE(0x878), "CALL \"%s\": no room is left below 16 MB for its arguments",
                     offered->name);
    uint8_t *former = alloc_zeroed(size, 1);
    bool has_returned = call_with_copies(invocation, offered, &passed, entry, area, former);
    free(former);
    if (area)
        heap_free(heap, SUBPOOL_WORK, area, size);
    return has_returned;
}

/* ---- Calls ---- */

static bool offer_callbacks(const NativeLibraries *libraries, Error *error)
{
    VEC_EACH (source, &libraries->sources)
        VEC_EACH (signature, &source->option.signatures)
            if (signature->is_callback && !cobol_offer(signature->name, error))
                return false;
    return true;
}

/* This is done at a program's first call in a job step. */
static bool prepare(NativeLibraries *libraries, NativeFunction *function, const Task *task, Error *error)
{
    const char *name = function->routine.name;
    NativeSignature *signature = find_signature(function->option, name, false);
    if (!signature)
        return FAIL(
            error, "%s is a COBOL program, whose arguments must be declared: --native %s,program=%s,argument=LAYOUT...",
            name, function->option->path, name);
    if (!native_cobol_declare(libraries, signature, &task->step->codepage, error))
        return false;
    CobolStarter *start = libraries->options->natives.binding->start_cobol;
    if (!function->has_joined_cobol && !cobol_join(native_file_loaded_as(function->file), start, error))
        return false;
    function->has_joined_cobol = true;
    if (!offer_callbacks(libraries, error))
        return false;
    conversions_init(&function->conversions, &task->step->codepage, function->option->has_ebcdic_signs);
    function->signature = signature;
    return true;
}

static void call_program(CobolInvocation *invocation, void *entry)
{
    NativeCall *call = invocation->call;
    LibcobField fields[LIBCOB_MOST_ARGUMENTS];
    for (size_t i = 0; i < invocation->passed.count; i++) {
        const PassedItem *item = &invocation->passed.items[i];
        fields[i] = (LibcobField){.size = item->length, .data = invocation->copies + item->offset};
    }
    ProgramCall *program = &invocation->program;
    *program = (ProgramCall){.entry = entry,
                             .count = invocation->passed.count,
                             .fields = fields,
                             .call_back = call_back,
                             .machine = call->task->space,
                             .task = call->task,
                             .origin = call,
                             .refuses_stop_run = invocation->libraries->options->natives.machine != NULL};
    ProgramEnding ending = cobol_call(program);
    if (ending == COBOL_FAILED)
        abend(call->task, NATIVE_FAILURE, "%s", program->failure);
    else if (ending == COBOL_RETURNED && store_changes(invocation))
        call->return_code = program->return_code;
}

void native_cobol_run(NativeLibraries *libraries, NativeFunction *function, NativeCall *call)
{
    Error error = {0};
    if (!function->signature && !prepare(libraries, function, call->task, &error)) {
        abend_finally(call->task, NATIVE_FAILURE, "%s", error.message);
        error_clear(&error);
        return;
    }
    /* The invocation is large, and so is not cleared. */
    CobolInvocation invocation;
    invocation.libraries = libraries;
    invocation.call = call;
    invocation.conversions = &function->conversions;
    if (!take_arguments(call, function->signature, &invocation.passed))
        return;
    size_t size = invocation.passed.size;
    invocation.former = alloc_resize(NULL, 2 * round_up(size, sizeof(uint64_t)) + SLACK_BYTES, 1);
    invocation.copies = memset(invocation.former + round_up(size, sizeof(uint64_t)), GAP_FILLER, size);
    if (load_copies(&invocation))
        call_program(&invocation, function->address);
    free(invocation.former);
}
