/*
 * The semiprivileged instructions for keys and address spaces. The program may extract whatever it likes, may name no
 * key but its own, and has one address space that is primary, secondary and home.
 */
#include "runtime/instructions/operands.h"

enum { KEY_SHIFT = 4, FETCH_PROTECTED = 8 };

static void require_authority(Machine *m, bool condition)
{
    if (!condition)
        interrupt(m, PGM_PRIVILEGED);
}

/* The key is in the left half of the rightmost byte. */
static void require_own_key(Machine *m, uint64_t value)
{
    require_authority(m, (value >> KEY_SHIFT & 15) == PROGRAM_KEY);
}

static void require_own_space(Machine *m, unsigned r)
{
    if (gpr_sized(&m->cpu, r, SIZE_HALFWORD) != PROGRAM_ASN)
        interrupt(m, PGM_SPECIAL_OPERATION);
}

void exec_insert_psw_key(Machine *m, const Insn *insn)
{
    (void)insn;
    set_gpr_sized(&m->cpu, 2, 1, PROGRAM_KEY << KEY_SHIFT);
}

void exec_set_psw_key(Machine *m, const Insn *insn)
{
    require_own_key(m, address2(m, insn));
}

/* What the program may only read is in key 0. */
void exec_insert_storage_key(Machine *m, const Insn *insn)
{
    uint64_t address = gpr_address(&m->cpu, insn->r2);
    readable(m, address, 1);
    bool owned = storage_access(m, address) == PAGE_WRITABLE;
    set_gpr_sized(&m->cpu, insn->r1, 1, owned ? PROGRAM_KEY << KEY_SHIFT | FETCH_PROTECTED : 0);
}

static void move(Machine *m, uint64_t to, uint64_t from, uint64_t length)
{
    const uint8_t *bytes = readable(m, from, length);
    move_left_to_right(writable(m, to, length), bytes, length);
}

/* Moves no more than `most` of the bytes that a register asks for. */
static void move_part(Machine *m, const Insn *insn, unsigned r, uint64_t most)
{
    uint64_t length = gpr_sized(&m->cpu, r, mode_size(&m->cpu));
    if (length)
        move(m, address1(m, insn), address2(m, insn), MIN(length, most));
    set_cc(m, length > most ? 3 : 0);
}

void exec_move_with_key(Machine *m, const Insn *insn)
{
    if (insn->id != INSN_MVCK && m->cpu.space_mode == SPACE_ACCESS_REGISTER)
        interrupt(m, PGM_SPECIAL_OPERATION);
    require_own_key(m, m->cpu.gpr[insn->r3]);
    move_part(m, insn, insn->r1, UINT8_MAX + 1);
}

void exec_move_with_one_key(Machine *m, const Insn *insn)
{
    require_own_key(m, m->cpu.gpr[1]);
    move(m, address1(m, insn), address2(m, insn), gpr_sized(&m->cpu, 0, 1) + 1);
}

void exec_move_with_options(Machine *m, const Insn *insn)
{
    enum { KEY_GIVEN = 2, HOME_SPACE_GIVEN = 0xC1 };
    uint32_t second = gpr32(&m->cpu, 0), first = second >> 16;
    require_authority(m, (first & HOME_SPACE_GIVEN) != HOME_SPACE_GIVEN);
    if (first & KEY_GIVEN)
        require_own_key(m, first >> 8);
    if (second & KEY_GIVEN)
        require_own_key(m, second >> 8);
    move_part(m, insn, insn->r3, PAGE_BYTES);
}

void exec_move_page(Machine *m, const Insn *insn)
{
    enum { RESERVED = 0xF000, KEY_USES = 0xC00, REPORTS_MISSING_PAGE = 0x100 };
    uint32_t options = gpr32(&m->cpu, 0);
    require(m, !(options & RESERVED) && (options & KEY_USES) != KEY_USES);
    if (options & KEY_USES)
        require_own_key(m, options);
    uint64_t to = gpr_address(&m->cpu, insn->r1) & ~low_bits(PAGE_BITS);
    uint64_t from = gpr_address(&m->cpu, insn->r2) & ~low_bits(PAGE_BITS);
    unsigned missing = storage_access(m, from) == PAGE_UNMAPPED ? 2 : storage_access(m, to) == PAGE_UNMAPPED;
    if (!missing || !(options & REPORTS_MISSING_PAGE))
        move(m, to, from, PAGE_BYTES);
    set_cc(m, missing);
}

void exec_insert_space_control(Machine *m, const Insn *insn)
{
    set_gpr_sized(&m->cpu, insn->r1, SIZE_HALFWORD, (uint64_t)m->cpu.space_mode << 8 | gpr_sized(&m->cpu, insn->r1, 1));
    set_cc(m, m->cpu.space_mode);
}

void exec_set_space_control(Machine *m, const Insn *insn)
{
    uint8_t mode = address2(m, insn) >> 8 & 15;
    require(m, mode <= SPACE_HOME);
    require_authority(m, mode != SPACE_HOME);
    m->cpu.space_mode = mode;
}

void exec_extract_space_number(Machine *m, const Insn *insn)
{
    set_gpr32(&m->cpu, insn->r1, PROGRAM_ASN);
}

void exec_set_secondary_space(Machine *m, const Insn *insn)
{
    require_own_space(m, insn->r1);
}

void exec_program_transfer(Machine *m, const Insn *insn)
{
    enum { PROBLEM_STATE = 1 };
    Cpu *cpu = &m->cpu;
    if (cpu->space_mode != SPACE_PRIMARY)
        interrupt(m, PGM_SPECIAL_OPERATION);
    require_authority(m, cpu->gpr[insn->r2] & PROBLEM_STATE);
    require_own_space(m, insn->r1);
    uint32_t target = gpr32(cpu, insn->r2) - PROBLEM_STATE;
    require(m, cpu->amode == 64 || target >> 31 || target < THE_LINE);
    cpu_branch_setting_mode(cpu, cpu->amode == 64 ? cpu->gpr[insn->r2] : target);
}

/* RESUME PROGRAM is followed by halfwords: flags, and then the offsets of these fields in its operand. */
typedef enum ResumeField { RESUME_FLAGS, RESUME_PSW, RESUME_AR, RESUME_GPR, RESUME_LOW_HALF } ResumeField;

static uint64_t resume_parameter(Machine *m, const Insn *insn, ResumeField field)
{
    return fetch(m, insn->address + insn->length + (uint64_t)field * SIZE_HALFWORD, SIZE_HALFWORD);
}

static uint64_t resume_field(Machine *m, const Insn *insn, ResumeField field, unsigned skipped, unsigned size)
{
    return fetch(m, (address2(m, insn) + resume_parameter(m, insn, field) + skipped) & m->cpu.address_mask, size);
}

void exec_resume_program(Machine *m, const Insn *insn)
{
    enum { LONG_PSW = 4, LONG_GPR = 2, SPLIT_GPR = 1 };
    uint64_t flags = resume_parameter(m, insn, RESUME_FLAGS),
             psw = resume_field(m, insn, RESUME_PSW, 0, SIZE_DOUBLEWORD);
    uint64_t target =
        flags & LONG_PSW ? resume_field(m, insn, RESUME_PSW, SIZE_DOUBLEWORD, SIZE_DOUBLEWORD) : psw & low_bits(31);
    uint32_t access = (uint32_t)resume_field(m, insn, RESUME_AR, 0, SIZE_WORD);
    unsigned size = flags & LONG_GPR ? SIZE_DOUBLEWORD : SIZE_WORD;
    uint64_t value = flags & LONG_GPR && flags & SPLIT_GPR ? resume_field(m, insn, RESUME_GPR, 0, SIZE_WORD) << 32 |
                                                                 resume_field(m, insn, RESUME_LOW_HALF, 0, SIZE_WORD)
                                                           : resume_field(m, insn, RESUME_GPR, 0, size);
    static const uint8_t amodes[] = {24, 31, 0, 64}; /* by bits 31 and 32 */
    unsigned amode = amodes[psw >> 31 & 3];
    uint8_t space_mode = (uint8_t)((psw >> 47 & 1) | (psw >> 45 & 2));
    require_authority(m, space_mode != SPACE_HOME);
    require(m, flags <= (LONG_PSW | LONG_GPR | SPLIT_GPR) && amode && target <= low_bits(amode));
    Cpu *cpu = &m->cpu;
    cpu_set_amode(cpu, amode);
    cpu->pc = target;
    cpu->space_mode = space_mode;
    cpu->cc = psw >> 44 & 3;
    cpu->program_mask = psw >> 40 & 15;
    cpu->ar[insn->b2] = access;
    set_gpr_sized(cpu, insn->b2, size, value);
}
