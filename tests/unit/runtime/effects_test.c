/* Translated code trusts the table's effects. Each instruction runs on random states, and may do only what they say. */
#include <stdio.h>

#include "frontend/effects.h"
#include "frontend/mnemonics.h"
#include "runtime/storage.h"
#include "tests/unit/unit.h"

enum { DATA = 0, DATA_BYTES = 2 * PAGE_BYTES, CODE = 0x10000, TRIALS = 200 };

typedef struct State {
    Cpu cpu;
    uint8_t data[DATA_BYTES];
    bool interrupted;
} State;

static uint64_t next_random(uint64_t *seed)
{
    *seed ^= *seed << 13;
    *seed ^= *seed >> 7;
    return *seed ^= *seed << 17;
}

/* Often small and aligned, so that it serves as an address or a length. */
static uint64_t random_value(uint64_t *seed)
{
    static const uint64_t masks[] = {0, 3, 0x1F, 0x80, 0xFF0, 0xFF0, 0x1FFF, UINT64_MAX};
    uint64_t mask = masks[next_random(seed) % COUNT_OF(masks)];
    return next_random(seed) & mask;
}

static void fill_data(State *state, uint64_t *seed)
{
    static const uint64_t masks[] = {0, UINT64_C(0x0101010101010101), UINT64_C(0x0000003333333330), UINT64_MAX};
    uint64_t mask = masks[next_random(seed) % COUNT_OF(masks)], sign = mask & 1 ? 0 : mask & 0x10 ? 0xC : 0;
    for (unsigned at = 0; at < DATA_BYTES; at += 8)
        put_be(state->data + at, 8, (next_random(seed) & mask) | sign);
}

static Cpu random_cpu(uint64_t *seed)
{
    static const uint8_t amodes[] = {24, 31, 64};
    Cpu cpu = {.pc = CODE, .cc = next_random(seed) % 4, .program_mask = next_random(seed) % 16};
    cpu_set_amode(&cpu, amodes[next_random(seed) % COUNT_OF(amodes)]);
    for (unsigned r = 0; r < 16; r++) {
        cpu.gpr[r] = random_value(seed);
        cpu.fpr[r] = __builtin_bswap64(random_value(seed));
    }
    return cpu;
}

static Insn random_insn(unsigned id, uint64_t *seed)
{
    Mnemonic mnemonic;
    CU_ASSERT_FATAL(mnemonic_find(rows[id].mnemonic, &mnemonic));
    uint64_t fields = 0;
    for (unsigned i = 0; i < MOST_OPERANDS; i++) {
        const Operand *operand = &formats[rows[id].format].operands[i];
        fields |= field_mask(operand->value) | field_mask(operand->base) | field_mask(operand->inner);
    }
    /* Some have even registers and aligned displacements. */
    uint64_t allowed = next_random(seed) % 2 ? fields : fields & UINT64_C(0xEEEECCC0CCC0);
    uint8_t bytes[LONGEST_INSN];
    put_be(bytes, LONGEST_INSN, mnemonic.bits | (next_random(seed) & allowed));
    Insn insn;
    insn_decode(&insn, bytes, CODE);
    return insn;
}

static void note_interruption(void *context, const Interruption *interruption)
{
    (void)interruption;
    *(bool *)context = true;
}

static void run(Machine *m, const State *before, unsigned cc, State *after)
{
    after->interrupted = false;
    m->supervisor = (Supervisor){.context = &after->interrupted, .interrupted = note_interruption};
    m->cpu = before->cpu;
    m->cpu.cc = (uint8_t)cc;
    m->linkage_stack.count = 0;
    VEC_PUSH(&m->linkage_stack, (StackEntry){.cpu = {.amode = 31}});
    storage_load(m, DATA, before->data, DATA_BYTES);
    machine_step(m);
    after->cpu = m->cpu;
    memcpy(after->data, storage_read(m, DATA, DATA_BYTES), DATA_BYTES);
}

/* The effects that would explain the differences, apart from those in general registers. */
static unsigned differences(const State *a, const State *b)
{
    bool jumped = a->cpu.pc != b->cpu.pc || a->cpu.amode != b->cpu.amode || a->cpu.program_mask != b->cpu.program_mask;
    return (a->cpu.cc != b->cpu.cc ? SETS_CC : 0) | (memcmp(a->cpu.fpr, b->cpu.fpr, sizeof a->cpu.fpr) ? SETS_FPR : 0) |
           (memcmp(a->data, b->data, DATA_BYTES) ? STORES : 0) | (jumped ? JUMPS : 0);
}

static unsigned differing_gprs(const State *a, const State *b)
{
    unsigned registers = 0;
    for (unsigned r = 0; r < 16; r++)
        registers |= (unsigned)(a->cpu.gpr[r] != b->cpu.gpr[r]) << r;
    return registers;
}

static bool keeps_to_effects(Machine *m, const Insn *insn, State *before)
{
    State after, again;
    storage_load(m, CODE, insn->bytes, LONGEST_INSN);
    run(m, before, before->cpu.cc, &after);
    run(m, before, before->cpu.cc ^ 3U, &again);
    before->cpu.pc += insn->length;
    unsigned effects = insn_effects(insn);
    unsigned kept_cc = effects & SETS_CC && !after.interrupted ? 0 : SETS_CC;
    bool read_cc = (differences(&after, &again) & ~kept_cc) || differing_gprs(&after, &again);
    return !(differences(before, &after) & ~effects) && !(differing_gprs(before, &after) & ~insn_gprs_written(insn)) &&
           (!read_cc || effects & READS_CC);
}

TEST(instructions_keep_to_their_effects)
{
    Error error;
    Machine *m = machine_create(&error);
    if (!m)
        abort();
    storage_set_access(m, DATA, DATA_BYTES, PAGE_WRITABLE);
    storage_set_access(m, CODE, PAGE_BYTES, PAGE_READ_ONLY);
    uint64_t seed = 1;
    State state;
    for (unsigned id = INSN_UNASSIGNED + 1; id < INSN_COUNT; id++) {
        bool kept = true;
        for (unsigned trial = 0; trial < TRIALS && kept; trial++) {
            if (trial % 8 == 0)
                fill_data(&state, &seed);
            state.cpu = random_cpu(&seed);
            Insn insn = random_insn(id, &seed);
            kept = insn.id == id && keeps_to_effects(m, &insn, &state);
        }
        if (!kept)
            printf("%s does more than its row says\n", rows[id].mnemonic);
        CU_ASSERT(kept);
    }
    machine_destroy(m);
}
