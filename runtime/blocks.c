#include "runtime/blocks.h"

#include "frontend/scan.h"

enum { MOST_BLOCKS = 1 << 19, WORTH_FREEING = 1 << 12 };

static Block **bucket_of(Machine *m, uint32_t address)
{
    return &m->blocks->buckets[address / 2 % BLOCK_BUCKETS];
}

static void discard_block(Machine *m, Dependent *dependent)
{
    Block *block = (Block *)dependent, **link = bucket_of(m, block->address);
    while (*link != block)
        link = &(*link)->next;
    *link = block->next;
    codemap_release(m, dependent, block->address, block->end - block->address);
    block->amode = 0;
    m->blocks->count--;
    VEC_PUSH(&m->blocks->discarded, block);
}

static void free_discarded(Blocks *blocks)
{
    VEC_EACH (block, &blocks->discarded) {
        VEC_FREE(&(*block)->targets);
        free((*block)->reaches);
        free(*block);
    }
    VEC_FREE(&blocks->discarded);
}

void blocks_sweep(Machine *m)
{
    Blocks *blocks = m->blocks;
    if (blocks->count > MOST_BLOCKS)
        codemap_discard_all(m);
    if (blocks->discarded.count < WORTH_FREEING + blocks->count / 4)
        return;
    for (size_t i = 0; i < BLOCK_BUCKETS; i++)
        for (Block *block = blocks->buckets[i]; block; block = block->next)
            block->successors[false] = block->successors[true] = block;
    free_discarded(blocks);
}

void blocks_destroy(Blocks *blocks)
{
    free_discarded(blocks);
    free(blocks);
}

static void run_patched(Machine *m, const Insn *stale)
{
    Insn insn;
    insn_decode(&insn, readable(m, stale->address, insn_length(storage_bytes(m)[stale->address])), stale->address);
    m->current = &insn;
    m->cpu.pc = insn.address + insn.length;
    routines[insn.id](m, &insn);
    m->current = stale;
}

Block *block_decode(Machine *m, uint64_t address, unsigned amode)
{
    Insn insns[LONGEST_BLOCK];
    uint64_t size =
        address % 2 ? 0 : storage_extent(m, address, (uint64_t)LONGEST_BLOCK * LONGEST_INSN, PAGE_READ_ONLY);
    unsigned found = size ? scan_block(insns, storage_bytes(m) + address, size, (uint32_t)address) : 0, count = 0;
    bool observed = false, patched = false;
    while (count < found && !observed && !patched) {
        const Insn *insn = &insns[count];
        bool wanted = m->observer.wants && m->observer.wants(m->observer.context, insn);
        if (wanted && count)
            break;
        observed = wanted;
        patched = codemap_patched(m, insn->address, insn->length);
        count++;
    }
    if (!count)
        return NULL;

    Block *block = alloc_zeroed(1, sizeof *block + count * sizeof *block->code);
    Block **bucket = bucket_of(m, (uint32_t)address);
    *block = (Block){.dependent = {discard_block},
                     .next = *bucket,
                     .successors = {block, block},
                     .address = (uint32_t)address,
                     .end = insns[count - 1].address + insns[count - 1].length,
                     .amode = (uint8_t)amode,
                     .count = (uint8_t)count,
                     .observed = observed,
                     .patched = patched};
    for (unsigned i = 0; i < count; i++)
        block->code[i] = (Decoded){patched && i == count - 1 ? run_patched : routines[insns[i].id], insns[i]};
    *bucket = block;
    m->blocks->count++;
    codemap_depend(m, &block->dependent, ASSUME_VALUE, block->address, block->end - block->address);
    return block;
}

void block_sample(const Machine *m, Block *block)
{
    for (unsigned r = 0; r < 16; r++) {
        uint32_t value = (uint32_t)MIN(gpr_address(&m->cpu, r), STORAGE_SIZE);
        if (block->samples && value != block->seen[r])
            block->varied |= register_bit(r);
        block->seen[r] = value;
    }
    if (block->samples < UINT8_MAX)
        block->samples++;
    if (block->runs > 1 && !block->reaches)
        block->reaches = alloc_zeroed(block->count, sizeof(Reach));
}

static void widen(Spread *spread, uint64_t address)
{
    uint32_t seen = (uint32_t)MIN(address, STORAGE_SIZE);
    *spread = (Spread){spread->highest ? MIN(spread->lowest, seen) : seen, MAX(spread->highest, seen)};
}

void block_sample_operands(const Machine *m, Block *block, size_t index)
{
    const Insn *insn = &block->code[index].insn;
    Reach *reach = &block->reaches[index];
    if (insn->b1)
        widen(&reach->operands[0], address1(m, insn));
    if (insn->b2 || insn->x2)
        widen(&reach->operands[1], address2(m, insn));
    EACH_BIT (r, register_bit(insn->b1) | register_bit(insn->b2) | register_bit(insn->x2))
        if (r && (uint32_t)gpr_address(&m->cpu, r) != gpr32(&m->cpu, r))
            reach->unclean |= register_bit(r);
}

void block_note_target(Block *block, uint32_t address)
{
    if (!block->target)
        block->target = address;
    if (address == block->target || block->strays++ >= NOTED_STRAYS)
        return;
    VEC_EACH (target, &block->targets) {
        if (target->address != address)
            continue;
        if (++target->count > 8 && target > block->targets.items && target->count / 2 > target[-1].count) {
            Target busier = *target;
            *target = target[-1];
            target[-1] = busier;
        }
        return;
    }
    if (block->targets.count < MOST_TARGETS)
        VEC_PUSH(&block->targets, (Target){address, 1});
}
