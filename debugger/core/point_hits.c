#include "debugger/core/point_hits.h"

#include "frontend/effects.h"
#include "runtime/addresses.h"
#include "runtime/codemap.h"
#include "support/fatal.h"
#include "svc/task/native_calls.h"

bool point_is_on_instruction(const Debuggee *debuggee, const Point *point, uint32_t address)
{
    if (point->kind != POINT_BREAK)
        return false;
    if (!*point->module)
        return point->resolved && point->address == address;
    const Program *program = program_at(debuggee->task, address);
    return program && address - program->origin == point->offset && strcmp(program->name, point->module) == 0;
}

static bool breaks_at(const PointTable *points, const Point *point, uint32_t address)
{
    return !point->disabled && point_is_on_instruction(points->debuggee, point, address);
}

static bool may_change(NamedRegister reg, const Insn *insn)
{
    switch (reg.kind) {
    case REGISTER_R:
    case REGISTER_G:
        return (insn_gprs_written(insn) & register_bit(reg.number)) != 0;
    case REGISTER_F:
        return (insn_effects(insn) & SETS_FPR) != 0;
    case REGISTER_CC:
        return (insn_effects(insn) & SETS_CC) != 0;
    case REGISTER_AR:
    case REGISTER_PC:
    case REGISTER_AMODE:
    case REGISTER_MASK:
    case REGISTER_FPC:
        /* Every ROUTINE row counts, since even one that does not write the FPC may raise an exception that does. */
        return insn_row(insn)->operation == OP_routine;
    }
    UNREACHABLE();
}

/* An instruction whose operation code the program stores into may be any other by the time that it runs. */
static bool is_patched(const PointTable *points, const Insn *insn)
{
    return codemap_patched(points->debuggee->task->m, insn->address, SIZE_HALFWORD);
}

bool points_want(const PointTable *points, const Insn *insn)
{
    VEC_EACH (point, &points->list) {
        if (breaks_at(points, point, insn->address))
            return true;
        if (point_is_active(point, POINT_REGISTER) && (may_change(point->reg, insn) || is_patched(points, insn)))
            return true;
        bool may_be_svc = insn->id == INSN_SVC || insn_is_execute(insn);
        if (point_is_active(point, POINT_SVC) && (may_be_svc || is_patched(points, insn)))
            return true;
    }
    return false;
}

bool points_watch(const PointTable *points, uint32_t address, uint32_t length)
{
    VEC_EACH (point, &points->list)
        if (point_is_active(point, POINT_STORAGE) && address < point->address + point->type.length &&
            point->address < address + length)
            return true;
    return false;
}

void points_accept_values(PointTable *points)
{
    VEC_EACH (point, &points->list)
        if (point_is_active(point, POINT_STORAGE) || point_is_active(point, POINT_REGISTER))
            point_look(points->debuggee, point);
}

static bool condition_is_false(const PointTable *points, Point *point)
{
    if (!point->condition)
        return false;
    DebugParser parser = points_parser(points, point->condition, &point->condition_error);
    Int128 value;
    return debug_parse_integer(&parser, &value) && debug_parse_end(&parser) && value == 0;
}

/* Marks a point as hit unless its condition is false or the hit is to pass. Returns whether it did. */
static bool mark_hit(const PointTable *points, Point *point)
{
    if (condition_is_false(points, point))
        return false;
    point->hits++;
    if (point->ignore_count > 0 && !point->condition_error.message) {
        point->ignore_count--;
        return false;
    }
    if (points->filter && !points->filter(points->filter_context, point) && !point->condition_error.message)
        return false;
    point->hit = true;
    return true;
}

/* Returns the number of the SVC that an instruction is or executes, or POINT_ANY_SVC if it is none of the program's. */
static int svc_called(const Debuggee *debuggee, const Insn *insn)
{
    const Cpu *cpu = debuggee_cpu(debuggee);
    Insn target;
    if (insn_is_execute(insn) && debuggee_decode(debuggee, cpu_branch_target(cpu, insn), &target) &&
        target.id == INSN_SVC) {
        /* EXECUTE ORs the low byte of its register, unless that is R0, into the target's second byte. */
        uint8_t modifier = insn->r1 ? (uint8_t)cpu->gpr[insn->r1] : 0;
        return target.bytes[1] | modifier;
    }
    if (insn->id == INSN_SVC && !debuggee_is_system_code(debuggee, insn->address) &&
        !native_routine_at(debuggee->task, insn->address))
        return insn->bytes[1];
    return POINT_ANY_SVC;
}

static bool catches(const Point *point, int svc)
{
    if (svc == POINT_ANY_SVC || !point_is_active(point, POINT_SVC))
        return false;
    return point->svc == POINT_ANY_SVC || point->svc == svc;
}

bool points_arrive(PointTable *points, const Insn *insn)
{
    bool any_hit = false;
    int svc = svc_called(points->debuggee, insn);
    VEC_EACH (point, &points->list) {
        if (!catches(point, svc) && !breaks_at(points, point, insn->address))
            continue;
        if (mark_hit(points, point))
            any_hit = true;
    }
    return any_hit;
}

bool points_fail(PointTable *points, uint32_t code)
{
    bool any_hit = false;
    VEC_EACH (point, &points->list) {
        bool has_code = point->abend == POINT_ANY_ABEND || (uint32_t)point->abend == code;
        if (point_is_active(point, POINT_ABEND) && has_code && mark_hit(points, point))
            any_hit = true;
    }
    return any_hit;
}

bool points_await_failure(const PointTable *points)
{
    VEC_EACH (point, &points->list)
        if (point_is_active(point, POINT_ABEND))
            return true;
    return false;
}

bool points_compare(PointTable *points, PointKind kind)
{
    bool any_hit = false;
    VEC_EACH (point, &points->list) {
        if (!point_is_active(point, kind) || !point_look(points->debuggee, point))
            continue;
        if (mark_hit(points, point))
            any_hit = true;
    }
    return any_hit;
}

bool points_any_hit(const PointTable *points)
{
    VEC_EACH (point, &points->list)
        if (point->hit)
            return true;
    return false;
}

static PointHit take_hit(const Debuggee *debuggee, Point *point)
{
    PointHit hit = {.number = point->number,
                    .kind = point->kind,
                    .temporary = point->temporary,
                    .condition_error = point->condition_error,
                    .svc = POINT_ANY_SVC,
                    .type = point->type,
                    .reg = point->reg};
    point->hit = false;
    point->condition_error = (Error){0};

    Insn insn;
    if (point->kind == POINT_SVC && debuggee_decode(debuggee, debuggee_cpu(debuggee)->pc, &insn))
        hit.svc = svc_called(debuggee, &insn);
    if (point->kind == POINT_STORAGE || point->kind == POINT_REGISTER) {
        hit.text = alloc_string(point->text);
        bytes_append(&hit.old_value, point->previous.items, point->previous.count);
        bytes_append(&hit.new_value, point->seen.items, point->seen.count);
    }
    return hit;
}

PointHits points_collect_hits(PointTable *points)
{
    PointHits hits = {0};
    VEC_EACH (point, &points->list)
        if (point->hit)
            VEC_PUSH(&hits, take_hit(points->debuggee, point));
    VEC_EACH (hit, &hits)
        if (hit->temporary)
            points_remove(points, points_find(points, hit->number));
    return hits;
}

void point_hits_free(PointHits *hits)
{
    VEC_EACH (hit, hits) {
        error_clear(&hit->condition_error);
        free(hit->text);
        VEC_FREE(&hit->old_value);
        VEC_FREE(&hit->new_value);
    }
    VEC_FREE(hits);
}
