#include "debugger/core/points.h"

#include "runtime/storage.h"
#include "support/fatal.h"

enum { MOST_POINTS = 1000, LONGEST_WATCH = 1 << 20 };

/* Reads the length that may follow the address of a watchpoint. A field keeps its type only with its own length. */
static bool parse_watched_length(DebugParser *parser, Point *point, const DebugValue *value)
{
    bool is_field = value->kind == VALUE_STORAGE;
    point->type = is_field ? value->type : (FieldType){.length = SIZE_WORD};
    uint64_t length = point->type.length;
    debug_parse_token(parser, ",");
    if (*parser->at && !debug_parse_count(parser, "a length", LONGEST_WATCH, &length))
        return false;
    if (length != point->type.length)
        point->type = (FieldType){.length = (uint32_t)length};
    if (point->address + length > STORAGE_SIZE)
        return FAIL(parser->error, "that runs past the end of storage");
    return true;
}

static bool parse_breakpoint(DebugParser *parser, Point *point)
{
    /* As in gdb, `break *ADDRESS` is the address itself. */
    debug_parse_token(parser, "*");
    if (!debug_parse_address(parser, &point->address))
        return false;
    if (point->address % 2 != 0)
        return FAIL(parser->error, "%08X is odd, so no instruction starts there", point->address);
    return debug_parse_end(parser);
}

static bool parse_watchpoint(DebugParser *parser, Point *point)
{
    DebugValue value;
    if (!debug_parse_value(parser, FIELDS_AS_ADDRESSES, &value))
        return false;
    if (value.kind == VALUE_REGISTER) {
        if (value.reg.kind == REGISTER_PC)
            return FAIL(parser->error, "the address changes all the time; use step");
        point->kind = POINT_REGISTER;
        point->reg = value.reg;
        return debug_parse_end(parser);
    }
    if (!debug_value_address(parser->debuggee, &value, &point->address, parser->error))
        return false;
    return parse_watched_length(parser, point, &value) && debug_parse_end(parser);
}

/* Finds what a point is on from its text. The error's kind is ERROR_NOT_FOUND if a module may yet bring that. */
static bool resolve(const PointTable *points, Point *point, Error *error)
{
    DebugParser parser = points_parser(points, point->text, error);
    switch (point->kind) {
    case POINT_BREAK:
        point->resolved = parse_breakpoint(&parser, point);
        break;
    case POINT_STORAGE:
    case POINT_REGISTER:
        point->resolved = parse_watchpoint(&parser, point);
        break;
    case POINT_SVC:
    case POINT_ABEND:
        point->resolved = true;
        break;
    }
    if (!point->resolved)
        return false;
    bool has_address = point->kind == POINT_BREAK || point->kind == POINT_STORAGE;
    const Program *program = has_address ? program_at(points->debuggee->task, point->address) : NULL;
    if (program) {
        memcpy(point->module, program->name, NAME_SIZE);
        point->offset = point->address - program->origin;
    }
    return true;
}

static void free_point(Point *point)
{
    free(point->text);
    free(point->condition);
    VEC_FREE(&point->seen);
    VEC_FREE(&point->previous);
    error_clear(&point->pending_reason);
    error_clear(&point->condition_error);
}

/*
 * Tells the runtime which bytes are watched. `dropped` is a point that no longer counts, or null. Watches do not nest,
 * so the others are marked again in case they overlap it.
 */
static void mark_watches(const PointTable *points, const Point *dropped)
{
    Machine *m = points->debuggee->task->m;
    if (dropped && dropped->kind == POINT_STORAGE && dropped->resolved)
        storage_watch(m, dropped->address, dropped->type.length, /* watched= */ false);
    VEC_EACH (point, &points->list)
        if (point != dropped && point_is_active(point, POINT_STORAGE))
            storage_watch(m, point->address, point->type.length, /* watched= */ true);
}

/* Makes the runtime obey the points as they now are. It asks about an instruction only when it decodes it. */
static void apply(const PointTable *points, const Point *dropped)
{
    mark_watches(points, dropped);
    machine_forget_code(points->debuggee->task->m);
}

static bool check_condition(const PointTable *points, const Point *point, const char *condition, Error *error)
{
    DebugParser parser = points_parser(points, condition, error);
    parser.checking = true;
    Int128 unused;
    if (debug_parse_integer(&parser, &unused) && debug_parse_end(&parser))
        return true;
    /* The module that a point waits for may bring the names in its condition too. */
    if (point->resolved || error->kind != ERROR_NOT_FOUND)
        return false;
    error_clear(error);
    return true;
}

bool points_set_condition(PointTable *points, Point *point, const char *condition, Error *error)
{
    if (condition && !check_condition(points, point, condition, error))
        return false;
    free(point->condition);
    point->condition = condition ? alloc_string(condition) : NULL;
    return true;
}

static bool prepare(PointTable *points, Point *point, const char *condition, Error *error)
{
    Error *reason = &point->pending_reason;
    if (!resolve(points, point, reason) && reason->kind != ERROR_NOT_FOUND)
        return FAIL_AS(error, reason->kind, "%s", reason->message);
    if (points->list.count == MOST_POINTS)
        return FAIL(error, "there are %d points already", MOST_POINTS);
    return points_set_condition(points, point, condition, error);
}

Point *points_add(PointTable *points, const PointRequest *request, Error *error)
{
    Point point = {.kind = request->kind,
                   .temporary = request->temporary,
                   .text = request->text ? alloc_string(request->text) : NULL,
                   .svc = request->svc,
                   .abend = request->abend};
    if (!prepare(points, &point, request->condition, error)) {
        free_point(&point);
        return NULL;
    }
    point.number = ++points->last_number;
    VEC_PUSH(&points->list, point);
    apply(points, NULL);
    return &VEC_LAST(&points->list);
}

Point *points_find(PointTable *points, uint64_t number)
{
    VEC_EACH (point, &points->list)
        if (point->number == number)
            return point;
    return NULL;
}

void points_ignore(Point *point, uint64_t count)
{
    point->ignore_count = count;
}

void points_enable(PointTable *points, Point *point)
{
    point->disabled = false;
    apply(points, NULL);
}

void points_disable(PointTable *points, Point *point)
{
    point->disabled = true;
    apply(points, point);
}

void points_remove(PointTable *points, Point *point)
{
    apply(points, point);
    free_point(point);
    points->list.count--;
    size_t following = (size_t)(points->list.items + points->list.count - point);
    memmove(point, point + 1, following * sizeof *point);
}

void points_free(PointTable *points)
{
    VEC_EACH (point, &points->list)
        free_point(point);
    VEC_FREE(&points->list);
}

bool point_look(const Debuggee *debuggee, Point *point)
{
    uint8_t register_bytes[sizeof(uint64_t)];
    const uint8_t *bytes = register_bytes;
    uint32_t length;
    if (point->kind == POINT_STORAGE) {
        length = point->type.length;
        bytes = storage_read(debuggee->task->m, point->address, length);
    } else {
        length = named_register_size(point->reg);
        put_be(register_bytes, length, named_register_read(debuggee_cpu(debuggee), point->reg));
    }
    /* Storage that the guest does not have yet counts as zeros. */
    while (point->seen.count < length)
        VEC_PUSH(&point->seen, 0);
    if (!bytes || memcmp(point->seen.items, bytes, length) == 0)
        return false;
    point->previous.count = 0;
    bytes_append(&point->previous, point->seen.items, length);
    memcpy(point->seen.items, bytes, length);
    return true;
}

/* A point that has been in a module waits for that module. Any other waits until its text can be evaluated. */
static void resolve_pending(const PointTable *points, Point *point)
{
    Task *task = points->debuggee->task;
    if (*point->module) {
        const Program *program = program_named(task, point->module);
        if (program) {
            point->address = program->origin + point->offset;
            point->resolved = true;
        }
        return;
    }
    Error error = {0};
    if (!resolve(points, point, &error) && error.kind != ERROR_NOT_FOUND)
        task_warn(task, "%s %u: %s", point_title(point->kind, point->temporary), point->number, error.message);
    error_clear(&error);
}

void points_module_loaded(PointTable *points)
{
    VEC_EACH (point, &points->list) {
        if (point->resolved)
            continue;
        resolve_pending(points, point);
        /* What the module was loaded with is the watchpoint's first value, and no change. */
        if (point_is_active(point, POINT_STORAGE))
            point_look(points->debuggee, point);
    }
    /* None of the module's code has been decoded yet, so there is nothing to forget. */
    mark_watches(points, NULL);
}

void points_program_started(PointTable *points)
{
    VEC_EACH (point, &points->list) {
        if (*point->module)
            point->resolved = false;
        point->hits = 0;
    }
    points_module_loaded(points);
}

void points_module_unloading(PointTable *points, const Program *program)
{
    VEC_EACH (point, &points->list) {
        if (!*point->module || !point->resolved || point->address - program->origin >= program->module->size)
            continue;
        mark_watches(points, point);
        point->resolved = false;
    }
}

const char *point_title(PointKind kind, bool temporary)
{
    switch (kind) {
    case POINT_BREAK:
        return temporary ? "Temporary breakpoint" : "Breakpoint";
    case POINT_STORAGE:
    case POINT_REGISTER:
        return "Watchpoint";
    case POINT_SVC:
    case POINT_ABEND:
        return "Catchpoint";
    }
    UNREACHABLE();
}
