#include "jit/policy/carried.h"

#include <zlib.h>

static void add_to_cache(CodeCache *cache, CarriedTranslation *carried)
{
    WireReader encoded = carried->bytes;
    carried->bytes = (WireReader){0};
    uint8_t *unpacked = NULL;
    if (encoded.left > 0 && carried->label.is_packed) {
        uLongf size = carried->label.size;
        unpacked = alloc_resize(NULL, size, 1);
        bool is_whole = uncompress(unpacked, &size, encoded.next, encoded.left) == Z_OK;
        encoded = (WireReader){.next = unpacked, .left = is_whole ? size : 0};
    }
    Translation translation;
    if (encoded.left > 0 && translation_decode(&translation, &encoded))
        code_cache_add(cache, &translation, READ_FROM_DISK);
    free(unpacked);
}

/* Returns a reader for the bytes of a translation, and moves on past them. */
static WireReader take_encoded(WireReader *reader)
{
    size_t size = 0;
    WIRE_TAKE(reader, size);
    WireReader encoded = {.next = reader->next, .left = MIN(size, reader->left)};
    reader->next += encoded.left;
    reader->left -= encoded.left;
    return encoded;
}

void carried_load(CarriedCode *carried, PolicyContext *context)
{
    unsigned level = policy_settings(context).cpu_level;
    WireReader reader = {.next = context->options.carried_code, .left = context->options.carried_code_size};
    carried->loaded = true;
    while (reader.left > 0 && !reader.failed) {
        CarriedLabel label = {0};
        VEC(uint32_t) entries = {0};
        WIRE_TAKE(&reader, label);
        WIRE_TAKE_VEC(&reader, entries);
        CarriedTranslation translation = {.label = label, .bytes = take_encoded(&reader)};
        bool suits = level >= label.lowest_level && level <= label.highest_level;
        if (suits && label.is_foreseen) {
            VEC_EACH (address, &entries)
                map_add_span(&carried->entries, (const char *)address, sizeof *address, NULL)->number =
                    carried->foreseen.count;
            VEC_PUSH(&carried->foreseen, translation);
        } else if (suits) {
            add_to_cache(&context->cache, &translation);
        }
        VEC_FREE(&entries);
    }
}

void carried_free(CarriedCode *carried)
{
    VEC_FREE(&carried->foreseen);
    map_free(&carried->entries);
}

void carried_offer(CarriedCode *carried, CodeCache *cache, uint32_t address)
{
    const MapEntry *entry = map_find_span(&carried->entries, (const char *)&address, sizeof address);
    if (entry)
        add_to_cache(cache, &carried->foreseen.items[entry->number]);
}

void carried_serve_hot_blocks(CarriedCode *carried, HotBlocks *hot)
{
    PolicyContext *context = hot->context;
    VEC_EACH (key, &hot->waiting) {
        Block *block = block_find(context->m, key->address, key->amode);
        if (!block)
            continue;
        BlockProfile *profile = block_profile(block);
        profile->queued_for_compiler = false;
        profile->heat = 0;
        if (profile->tier == TIER_COMPILED)
            continue;
        carried_offer(carried, &context->cache, key->address);
        code_cache_install_at(&context->cache, *key);
    }
    hot->waiting.count = 0;
}
