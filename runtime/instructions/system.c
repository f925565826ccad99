/* What a problem program sees of the machine's controls. */
#include "frontend/mnemonics.h"
#include "runtime/instructions/operands.h"

void exec_unsupported(Machine *m, const Insn *insn)
{
    (void)insn;
    interrupt(m, PGM_OPERATION);
}

/* No trap control block has been set up. */
void exec_trap(Machine *m, const Insn *insn)
{
    (void)insn;
    interrupt(m, PGM_SPECIAL_OPERATION);
}

void exec_privileged(Machine *m, const Insn *insn)
{
    (void)insn;
    interrupt(m, PGM_PRIVILEGED);
}

void exec_hint(Machine *m, const Insn *insn)
{
    (void)m;
    (void)insn;
}

/* Every monitor mask is zero. */
void exec_monitor_call(Machine *m, const Insn *insn)
{
    enum { MONITOR_CLASSES = 16 };
    require(m, insn->i2 < MONITOR_CLASSES);
}

static uint64_t read_clock(const Machine *m)
{
    return m->supervisor.clock ? m->supervisor.clock(m->supervisor.context) : 0;
}

void exec_store_clock(Machine *m, const Insn *insn)
{
    store(m, address2(m, insn), SIZE_DOUBLEWORD, read_clock(m));
    set_cc(m, 0);
}

/* The clock follows a byte for the epoch. */
void exec_store_clock_extended(Machine *m, const Insn *insn)
{
    put_be_wide(writable(m, address2(m, insn), SIZE_QUADWORD), SIZE_QUADWORD, join_halves(read_clock(m), 0) >> 8);
    set_cc(m, 0);
}

/* The CPU timer counts down as the clock counts up. */
void exec_extract_cpu_time(Machine *m, const Insn *insn)
{
    uint64_t first = fetch(m, address1(m, insn), SIZE_DOUBLEWORD),
             second = fetch(m, address2(m, insn), SIZE_DOUBLEWORD);
    m->cpu.gpr[insn->r3] = fetch(m, gpr_address(&m->cpu, insn->r3), SIZE_DOUBLEWORD);
    m->cpu.gpr[0] = first + read_clock(m);
    m->cpu.gpr[1] = second;
}

/* The summary shows no level of cache, and an attribute of a cache that is not there is all ones. */
void exec_extract_cache_attribute(Machine *m, const Insn *insn)
{
    const uint64_t attribute_and_reserved_bits = 0xFFFFF0;
    m->cpu.gpr[insn->r1] = address2(m, insn) & attribute_and_reserved_bits ? UINT64_MAX : 0;
}

/* A facility is reported if the table has the instruction that stands for it. */
static const struct Facility {
    uint8_t bit;
    char mnemonic[7];
} facilities[] = {
    {0, "BRASL"},   /* ESA/390's share of z/Architecture */
    {1, "LG"},      /* z/Architecture installed */
    {2, "LG"},      /* and active */
    {7, "STFLE"},   /* store facility list extended */
    {16, "TROO"},   /* extended translation 2 */
    {18, "LY"},     /* long displacement */
    {19, "LY"},     /* at full speed */
    {20, "MADR"},   /* HFP multiply and add */
    {21, "AFI"},    /* extended immediate */
    {22, "CU14"},   /* extended translation 3 */
    {23, "MAYR"},   /* HFP unnormalized extension */
    {24, "TROO"},   /* ETF2 enhancement */
    {25, "STCKF"},  /* store clock fast */
    {26, "TRTE"},   /* parsing enhancement */
    {27, "MVCOS"},  /* move with optional specifications */
    {30, "CU14"},   /* ETF3 enhancement */
    {31, "ECTG"},   /* extract CPU time */
    {32, "CSST"},   /* compare and swap and store */
    {33, "CSST"},   /* and its quadword forms */
    {34, "ECAG"},   /* general instructions extension */
    {35, "EXRL"},   /* execute extensions */
    {37, "CELFBR"}, /* floating-point extension */
    {41, "SFASR"},  /* floating-point support enhancement */
    {42, "QADTR"},  /* decimal floating point */
    {44, "PFPO"},   /* perform floating-point operation */
    {45, "LAA"},   /* distinct operands, high word, interlocked access 1, load/store on condition 1, population count */
    {48, "CZDT"},  /* DFP zoned conversion */
    {49, "LAT"},   /* execution hint, load and trap, miscellaneous extensions 1, processor assist */
    {52, "NI"},    /* interlocked access 2 */
    {53, "LZRF"},  /* load/store on condition 2, load and zero rightmost byte */
    {58, "BIC"},   /* miscellaneous extensions 2 */
    {61, "MVCRL"}, /* miscellaneous extensions 3 */
    {80, "CPDT"},  /* DFP packed conversion */
};

void exec_store_facility_list(Machine *m, const Insn *insn)
{
    enum { DOUBLEWORDS = 2 };
    uint8_t list[DOUBLEWORDS * SIZE_DOUBLEWORD] = {0};
    Mnemonic found;
    for (const struct Facility *each = facilities; each < facilities + COUNT_OF(facilities); each++)
        if (mnemonic_find(each->mnemonic, &found) && rows[found.id].set != SET_UNSUPPORTED)
            list[each->bit / 8] |= (uint8_t)(0x80 >> each->bit % 8);
    uint64_t room = gpr_sized(&m->cpu, 0, 1) + 1, length = MIN(room, DOUBLEWORDS) * SIZE_DOUBLEWORD;
    memcpy(writable(m, aligned(m, address2(m, insn), SIZE_DOUBLEWORD), length), list, length);
    set_gpr_sized(&m->cpu, 0, 1, DOUBLEWORDS - 1);
    set_cc(m, room < DOUBLEWORDS ? 3 : 0);
}
