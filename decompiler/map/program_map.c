/* The order of the calls in this file is the stored format. A change to it needs a new PROGRAM_MAP_VERSION. */
#include "decompiler/map/program_map.h"

#include <xxhash.h>

#include "standalone/codec.h"

/* The header has the version and a checksum of all that follows, as big-endian numbers. */
enum { MAP_VERSION_SIZE = 2, MAP_CHECKSUM_SIZE = 8, MAP_HEADER_SIZE = MAP_VERSION_SIZE + MAP_CHECKSUM_SIZE };

/* A number that mostly grows is stored as its distance from the one before, modulo 2 to the power 32. */
static void codec_distance(Codec *codec, uint32_t *number, uint32_t *previous)
{
    *number = *previous + (uint32_t)codec_number(codec, *number - *previous);
    *previous = *number;
}

static void codec_ranges(Codec *codec, MappedRanges *ranges)
{
    uint32_t previous = 0;
    CODEC_COUNT(codec, ranges);
    VEC_EACH (range, ranges) {
        codec_distance(codec, &range->offset, &previous);
        CODEC_FIELD(codec, range->size);
        CODEC_FIELD(codec, range->group);
    }
}

static void codec_arrivals(Codec *codec, ProgramMap *map)
{
    CODEC_COUNT(codec, &map->arrivals);
    VEC_EACH (arrival, &map->arrivals) {
        CODEC_FIELD(codec, arrival->offset);
        CODEC_FIELD(codec, arrival->back);
        CODEC_FIELD(codec, arrival->first_base);
        CODEC_FIELD(codec, arrival->base_count);
        CODEC_FIELD(codec, arrival->instructions);
    }
    CODEC_COUNT(codec, &map->bases);
    VEC_EACH (base, &map->bases) {
        CODEC_FIELD(codec, base->number);
        CODEC_FIELD(codec, base->offset);
    }
}

static void codec_map(Codec *codec, ProgramMap *map)
{
    CODEC_FIELD(codec, map->amode);
    CODEC_FIELD(codec, map->is_exact);
    CODEC_FIELD(codec, map->services_are_closed);
    CODEC_FIELD(codec, map->main_line);
    for (size_t i = 0; i < PRINTABLE_CHARACTERS; i++)
        CODEC_FIELD(codec, map->characters[i]);
    codec_ranges(codec, &map->assumed);
    codec_ranges(codec, &map->stored);
    codec_arrivals(codec, map);
    uint32_t line = 0, offset = 0;
    CODEC_COUNT(codec, &map->lines);
    VEC_EACH (each, &map->lines) {
        codec_distance(codec, &each->line, &line);
        codec_distance(codec, &each->offset, &offset);
    }
    CODEC_COUNT(codec, &map->ends_of_data);
    VEC_EACH (end, &map->ends_of_data) {
        CODEC_FIELD(codec, end->dcb);
        CODEC_FIELD(codec, end->routine);
    }
    codec_span(codec, &map->payload);
}

void program_map_encode(ProgramMap *map, Bytes *bytes)
{
    Bytes body = {0};
    codec_map(&(Codec){.output = &body}, map);
    bytes_append_be(bytes, MAP_VERSION_SIZE, PROGRAM_MAP_VERSION);
    bytes_append_be(bytes, MAP_CHECKSUM_SIZE, XXH3_64bits(body.items, body.count));
    bytes_append(bytes, body.items, body.count);
    VEC_FREE(&body);
}

bool program_map_decode(ProgramMap *map, ByteSpan bytes, Error *error)
{
    static const char damaged[] = "the table of the original module has been changed or cut short";
    *map = (ProgramMap){0};
    if (bytes.size < MAP_HEADER_SIZE)
        return FAIL(error, damaged);
    uint32_t version = field_at(bytes.bytes, 0, MAP_VERSION_SIZE);
    if (version != PROGRAM_MAP_VERSION)
        return FAIL(error, "the table of the original module has format version %u, and this library reads version %d",
                    version, PROGRAM_MAP_VERSION);
    Codec codec = {.input = span_after(bytes, MAP_HEADER_SIZE)};
    if (get_be(bytes.bytes + MAP_VERSION_SIZE, MAP_CHECKSUM_SIZE) != XXH3_64bits(codec.input.bytes, codec.input.size))
        return FAIL(error, damaged);
    codec_map(&codec, map);
    return !codec.failed || FAIL(error, damaged);
}

void program_map_free(ProgramMap *map)
{
    VEC_FREE(&map->assumed);
    VEC_FREE(&map->stored);
    VEC_FREE(&map->arrivals);
    VEC_FREE(&map->bases);
    VEC_FREE(&map->lines);
    VEC_FREE(&map->ends_of_data);
}
