/* Calls the system's services for the C, as the original instructions would, and waits until they are over. */
#include "decompiled/assumptions.h"
#include "decompiled/dispatch.h"
#include "frontend/conventions.h"
#include "runtime/access.h"

enum { OPCODE_SVC = 0x0A, OPCODE_BALR = 0x05, OPCODE_BAL = 0x45, OPCODE_L = 0x58, SVC_LENGTH = 2, RX_LENGTH = 4 };
enum { Z390_GET_SVC = 151, Z390_PUT_SVC = 152, DCB_ROUTINE_WORD = 48 };

/* One call of a service, which may have to be repeated. */
typedef struct ServiceCall {
    const Insn *insn;
    uint32_t back;  /* The service normally returns to this address. */
    uint32_t other; /* The C can also go on if it goes here. This may be 0. */
    int line;
} ServiceCall;

/* Returns whether the service has come back in the normal way. */
static bool call_service(const ServiceCall *call)
{
    Machine *m = decompiled.m;
    const Task *task = decompiled.space->running;
    uint64_t registers[COUNT_OF(m->cpu.gpr)];
    memcpy(registers, m->cpu.gpr, sizeof registers);
    decompiled.operation.line = 0;
    decompiled.last_line = call->line;
    do {
        m->current = call->insn;
        m->cpu.pc = call->insn->address + call->insn->length;
        m->supervisor.call(m->supervisor.context, call->insn);
        bool must_leave = UNLIKELY(decompiled.has_new_change) && assumptions_fail_at(call->line);
        bool is_closed = decompiled.map.services_are_closed || insn_row(call->insn)->set == SET_ASSIST;
        if (must_leave && is_closed && !m->stopped)
            dispatch_give_up(call->line, true);
        bool is_over = m->cpu.pc == call->back || (m->cpu.pc == call->other && call->other);
        if (is_over && !m->stopped && !must_leave && decompiled.space->running == task)
            break;
    } while (!dispatch_until(&(SameState){.address = call->back,
                                          .repeat = call->insn->address,
                                          .kept = ALL_REGISTERS & ~VOLATILE_GPRS,
                                          .registers = registers}));
    decompiled.last_line = 0;
    return m->cpu.pc == call->back;
}

static Insn svc_at(unsigned number, uint32_t address)
{
    static Insn model;
    if (UNLIKELY(!model.length))
        decompiled_make_insn(&model, (const uint8_t[LONGEST_INSN]){OPCODE_SVC});
    Insn insn = model;
    insn.i2 = insn.bytes[1] = (uint8_t)number;
    insn.address = address;
    return insn;
}

static bool call_svc_at_line(unsigned number, uint32_t other, int line)
{
    Insn insn = svc_at(number, decompiled_place(line));
    return call_service(&(ServiceCall){.insn = &insn, .back = insn.address + SVC_LENGTH, .other = other, .line = line});
}

void deckhand_svc(unsigned number, int line)
{
    call_svc_at_line(number, 0, line);
}

void deckhand_last_svc(unsigned number, int line)
{
    call_svc_at_line(number, 0, line);
    dispatch_for_good();
}

static uint32_t end_of_data_routine(void)
{
    uint64_t dcb = gpr_address(&decompiled.m->cpu, GPR_PARAMETER_LIST) - decompiled.origin;
    VEC_EACH (end, &decompiled.map.ends_of_data)
        if (end->dcb == dcb)
            return decompiled.origin + end->routine;
    return 0;
}

/* Loads R15 from the DCB and links by R14, as the macro before the call at `place` does. Returns the link's address. */
static uint32_t link_to_access_method(uint32_t place, int line)
{
    Machine *m = decompiled.m;
    Cpu *cpu = &m->cpu;
    const uint8_t *code = storage_bytes(m) + place;
    uint64_t address = (gpr_address(cpu, GPR_PARAMETER_LIST) + DCB_ROUTINE_WORD) & cpu->address_mask;
    const uint8_t *word = storage_read(m, address, SIZE_WORD);
    uint32_t routine = (uint32_t)get_be(word ? word : deckhand_check_read(address, SIZE_WORD, line), SIZE_WORD);
    /* The macro has either L, or SR and ICM of three bytes. */
    if (!decompiled.lines_hold || code[-RX_LENGTH] != OPCODE_L) {
        routine &= THE_LINE - 1;
        cpu->cc = (uint8_t)cc_of_sign(sign_extend(routine, 24));
    }
    set_gpr32(cpu, GPR_ENTRY_POINT, routine);
    uint32_t length = insn_length(*code), flags = cpu_amode_bit(cpu);
    if (cpu->amode == 24 && (*code == OPCODE_BAL || *code == OPCODE_BALR))
        flags = length << 29 | (uint32_t)cpu->cc << 28 | (uint32_t)cpu->program_mask << 24;
    set_gpr32(cpu, GPR_RETURN_ADDRESS, flags | (place + length));
    return place + length;
}

bool deckhand_transfer(bool is_output, bool catches_end, int line)
{
    Machine *m = decompiled.m;
    uint32_t other = catches_end ? end_of_data_routine() : 0;
    if (decompiled.space->step->options.module->dialect == DIALECT_Z390)
        return call_svc_at_line(is_output ? Z390_PUT_SVC : Z390_GET_SVC, other, line);
    uint32_t back = link_to_access_method(decompiled_place(line), line);
    uint64_t routine = gpr_address(&m->cpu, GPR_ENTRY_POINT);
    if (trap_at(&decompiled.space->traps, routine) && routine % TRAP_ENTRY_BYTES == 0) {
        Insn insn = svc_at(0, (uint32_t)routine);
        return call_service(&(ServiceCall){.insn = &insn, .back = back, .other = other, .line = line});
    }
    /* The DCB is not open, or the program has put a routine of its own there. */
    Cpu before = m->cpu;
    m->cpu.pc = routine;
    decompiled.last_line = line;
    return dispatch_until(&(SameState){
        .address = back, .repeat = other, .kept = ALL_REGISTERS & ~VOLATILE_GPRS, .registers = before.gpr});
}

unsigned deckhand_assist(unsigned opcode, uint64_t field, uint32_t size, uint32_t value, int line)
{
    Cpu *cpu = &decompiled.m->cpu;
    Insn insn;
    decompiled_make_insn(&insn, (const uint8_t[LONGEST_INSN]){(uint8_t)(opcode >> 8), (uint8_t)opcode});
    insn.address = decompiled_place(line);
    insn.d1 = size;
    insn.d2 = (int64_t)field;
    /* XDECO and XHEXO find their number in R0. */
    uint64_t owed = cpu->gpr[0];
    decompiled.operation = (LibraryOperation){.borrowed = &cpu->gpr[0], .owed = owed};
    if (size == 0)
        cpu->gpr[0] = value;
    call_service(&(ServiceCall){.insn = &insn, .back = insn.address + insn.length, .line = line});
    if (size == 0)
        cpu->gpr[0] = owed;
    decompiled.operation.borrowed = NULL;
    return cpu->cc;
}
