#include "tests/unit/jit/attached.h"

static Jit *attach(Machine *m, size_t code_limit)
{
    return attach_or_abort(m, (JitOptions){.engine = ENGINE_BASELINE, .code_limit = code_limit});
}

static Block *block_at(const Machine *m, uint32_t offset)
{
    Block *block = block_find(m, ORIGIN + offset, m->cpu.amode);
    if (!block)
        abort();
    return block;
}

TEST(blocks_that_share_their_end_keep_their_own_profiles)
{
    /* 0: TMLL 3,3; BNZ 12(,12); 8: LA 2,1(,2); 12: BCT 3,0(,12); SVC 3 */
    Machine *m = guest_create("A7310003 4770C00C 41202001 4630C000 0A03");
    Jit *jit = attach(m, 0);
    m->cpu.gpr[3] = 400;
    guest_run(m);
    warm_harvest(jit);
    CU_ASSERT_EQUAL(m->cpu.gpr[2], 100);
    CU_ASSERT_EQUAL(m->interpreted, 0);
    CU_ASSERT_EQUAL(native_instructions(m), 3 * 400 + 100 + 1);
    CU_ASSERT(block_at(m, 0)->runs == 400 && block_at(m, 0)->jumps == 300 && block_at(m, 0)->target == ORIGIN + 12);
    CU_ASSERT(block_at(m, 8)->runs == 100 && block_at(m, 12)->runs == 300);
    finish(jit);
}

TEST(a_computed_jump_notes_where_it_strays)
{
    /* 0: LR 4,3; NR 4,5; B 8(4,12); 8: BCTR 2,0; BCTR 2,0; 12: BCT 3,0(,12); SVC 3 */
    Machine *m = guest_create("1843 1445 47F4C008 0620 0620 4630C000 0A03");
    Jit *jit = attach(m, 0);
    m->cpu.gpr[3] = 8000;
    m->cpu.gpr[5] = 4;
    guest_run(m);
    warm_harvest(jit);
    const Block *block = block_at(m, 0);
    CU_ASSERT_EQUAL(gpr32(&m->cpu, 2), (uint32_t)-8000);
    CU_ASSERT(block->target == ORIGIN + 8 && block->strays >= 4000);
    CU_ASSERT(block->targets.count == 1 && block->targets.items[0].address == ORIGIN + 12);
    finish(jit);
}

TEST(code_that_keeps_changing_stays_within_the_limit)
{
    /* LA 2,N(,2); SVC 3 */
    Machine *m = guest_create("41202000 0A03");
    Jit *jit = attach(m, 8192);
    for (uint8_t n = 1; n <= 10; n++) {
        storage_load(m, ORIGIN + 3, &n, 1);
        guest_run(m);
    }
    CU_ASSERT_EQUAL(m->cpu.gpr[2], 55);
    CU_ASSERT(jit->stock.counts.flushes > 0 && jit->stock.all.count <= 2);
    finish(jit);
}
