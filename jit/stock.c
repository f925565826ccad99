#include "jit/stock.h"

#include "jit/kernels.h"
#include "jit/verify.h"

/* Of the translations with an entry at one address, how many of the newest are tried. */
enum { MOST_TRIED = 8 };

static void uninstall(Machine *m, Held *held)
{
    const Translation *translation = &held->translation;
    if (!held->installed)
        return;
    held->installed = false;
    uint32_t released = UINT32_MAX;
    VEC_EACH (fact, &translation->facts) {
        uint32_t page = fact->address >> PAGE_BITS;
        bool in_one_page = page == (fact->address + fact->length - 1) >> PAGE_BITS;
        if (!in_one_page || page != released)
            codemap_release(m, &held->dependent, fact->address, fact->length);
        released = in_one_page ? page : released;
    }
    for (size_t i = 0; i < translation->entries.count; i++) {
        Slot *slot = &native_area(m)->slots[slot_index(translation->entries.items[i], translation->summary.amode)];
        Block *block = block_find(m, translation->entries.items[i], translation->summary.amode);
        if (held->entries[i].linked && slot->code == held->entries[i].slot.code)
            *slot = (Slot){0};
        if (block && block->native == &held->entries[i])
            block->native = NULL;
    }
}

static void invalidate(Machine *m, Dependent *dependent)
{
    Held *held = (Held *)dependent;
    held->stock->counts.invalidations++;
    uninstall(m, held);
}

static Held *hold(Stock *stock, Translation *translation)
{
    Held *held = alloc_zeroed(1, sizeof *held);
    *held =
        (Held){{invalidate}, stock, *translation, .entries = alloc_zeroed(translation->entries.count, sizeof(Entry))};
    *translation = (Translation){0};
    for (uint32_t i = 0; i < held->translation.entries.count; i++)
        held->entries[i] = (Entry){.slot.tag = held->translation.entries.items[i] + 1, .held = held};
    VEC_PUSH(&stock->all, held);
    return held;
}

Held *stock_add(Stock *stock, Translation *translation, bool compiled_now)
{
    Held *held = hold(stock, translation);
    held->compiled_now = compiled_now;
    for (uint32_t i = 0; i < held->translation.entries.count; i++) {
        MapEntry *newest =
            map_add_span(&stock->newest, (const char *)&held->translation.entries.items[i], sizeof(uint32_t), NULL);
        held->entries[i].older = newest->pointer;
        newest->pointer = &held->entries[i];
    }
    return held;
}

static void free_held(Machine *m, Held *held)
{
    uninstall(m, held);
    translation_free(&held->translation);
    free(held->entries);
    free(held->sites);
    free(held);
}

void stock_empty(Stock *stock)
{
    VEC_EACH (held, &stock->all)
        free_held(stock->m, *held);
    VEC_FREE(&stock->all);
    VEC_FREE(&stock->baseline);
    map_free(&stock->newest);
    arena_empty(&stock->arena);
}

/* What is still hot will soon be translated again. */
static void flush(Stock *stock)
{
    stock_empty(stock);
    stock->counts.flushes++;
}

/* Starts afresh with this translation alone. */
static Held *make_room(Stock *stock, Held *held)
{
    Translation translation = held->translation;
    bool compiled_now = held->compiled_now;
    held->translation = (Translation){0};
    flush(stock);
    return stock_add(stock, &translation, compiled_now);
}

static void count_compiled(Stock *stock, const Held *held)
{
    const Summary *summary = &held->translation.summary;
    StockCounts *counts = &stock->counts;
    if (!counts->regions++)
        kernels_prepare_digits(stock->m);
    counts->kept_regions += !held->compiled_now;
    counts->instructions += summary->instructions;
    counts->generic_instructions += summary->generic_instructions;
    counts->folded_pairs += summary->folded_pairs;
    counts->removed_ccs += summary->removed_ccs;
    counts->code_bytes += held->translation.code.count;
}

static bool place(Stock *stock, Held *held)
{
    held->code = arena_add(&stock->arena, &held->translation.code, held);
    stock->refused = !held->code;
    if (!held->code)
        return false;
    if (!stock->counts.regions && !stock->counts.baseline_regions)
        kernels_prepare(stock->m);
    for (uint32_t i = 0; i < held->translation.entries.count; i++) {
        Slot *slot = &held->entries[i].slot;
        slot->code = (const uint8_t *)held->code + (held->sites ? held->sites[i].start : 0);
        slot->entry = held->sites ? (uint32_t)BASELINE_ENTRY : i;
    }
    if (stock->placed)
        stock->placed(stock->context, held);
    return true;
}

/* Few of the entries of baseline code are ever jumped to from outside, so those get their slots when they need them. */
static void attach(Stock *stock, Entry *entry)
{
    unsigned amode = entry->held->translation.summary.amode;
    Block *block = block_find(stock->m, entry->slot.tag - 1, amode);
    if (!entry->held->sites)
        stock_link(stock, entry, amode);
    if (block) {
        block->native = entry;
        block->due = 0;
    }
}

static void install(Stock *stock, Held *held)
{
    static const Assumption assumptions[FACT_KINDS] = {
        [FACT_PATCHED] = ASSUME_READABLE, [FACT_CODE] = ASSUME_VALUE,        [FACT_CONSTANT] = ASSUME_VALUE,
        [FACT_PLAIN] = ASSUME_PLAIN,      [FACT_READABLE] = ASSUME_READABLE,
    };
    VEC_EACH (fact, &held->translation.facts)
        codemap_depend(stock->m, &held->dependent, assumptions[fact->kind], fact->address, fact->length);
    held->installed = true;
    for (size_t i = 0; i < held->translation.entries.count; i++)
        attach(stock, &held->entries[i]);
}

static bool install_fitting(Stock *stock, Held *held)
{
    if (!held->code) {
        if (!arena_has_room(&stock->arena, held->translation.code.count))
            held = make_room(stock, held);
        if (!place(stock, held))
            return false;
        count_compiled(stock, held);
    }
    install(stock, held);
    return true;
}

void stock_install_baseline(Stock *stock, Translation *translation, Site *sites)
{
    if (!arena_has_room(&stock->arena, translation->code.count))
        flush(stock);
    Held *held = hold(stock, translation);
    held->sites = sites;
    if (!place(stock, held))
        return;
    stock->counts.baseline_regions++;
    stock->counts.baseline_bytes += held->translation.code.count;
    VEC_FREE(&held->translation.code);
    VEC_PUSH(&stock->baseline, held);
    install(stock, held);
}

bool stock_install(Stock *stock, Held *held)
{
    if (translation_fits(stock->m, &held->translation))
        return install_fitting(stock, held);
    translation_blame(stock->m, &held->translation);
    held->rejected = true;
    stock->counts.rejections++;
    return false;
}

bool stock_supply(Stock *stock, uint32_t address, unsigned amode)
{
    const MapEntry *newest = map_find_span(&stock->newest, (const char *)&address, sizeof address);
    unsigned tried = 0;
    for (Entry *entry = newest ? newest->pointer : NULL; entry && tried < MOST_TRIED; entry = entry->older) {
        Held *held = entry->held;
        if (held->rejected || held->translation.summary.amode != amode)
            continue;
        tried++;
        if (held->installed) {
            attach(stock, entry);
            return true;
        }
        if (translation_fits(stock->m, &held->translation))
            return install_fitting(stock, held);
    }
    return false;
}

void stock_reject(Stock *stock, Held *held)
{
    stock->counts.rejections += held->installed;
    held->rejected = true;
    uninstall(stock->m, held);
}

void stock_retire(Stock *stock, Held *held)
{
    uninstall(stock->m, held);
}

void stock_uninstall_all(Stock *stock)
{
    VEC_EACH (held, &stock->all)
        if ((*held)->installed)
            invalidate(stock->m, &(*held)->dependent);
}
