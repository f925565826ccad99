/*
 * codec.h - writes values as bytes or reads them back, so that one function can describe a format for both ways.
 *
 * A number is unsigned LEB128: seven bits to a byte, lowest first, with the top bit on in all bytes but the last. A
 * string of bytes is its size and then the bytes, and a list is its count and then its items.
 */
#ifndef STANDALONE_CODEC_H
#define STANDALONE_CODEC_H

#include "loader/module.h"
#include "loader/span.h"

/* Set `output` to write, or else `input` to read. */
typedef struct Codec {
    Bytes *output;
    ByteSpan input; /* This is what remains to be read. */
    bool failed;    /* The input was cut short. Every read then gives zero or nothing. */
} Codec;

static inline bool codec_reads(const Codec *codec)
{
    return codec->output == NULL;
}

/* Writes the number and returns it, or returns the one that it reads. */
uint64_t codec_number(Codec *codec, uint64_t number);
/* This serves a variable of any integer, enumerated or Boolean type. */
#define CODEC_FIELD(codec, field) ((field) = (__typeof__(field))codec_number(codec, (uint64_t)(field)))

/* A span that is read points into the input. */
void codec_span(Codec *codec, ByteSpan *span);
/* So does a text, which is stored with the zero behind it. A null pointer is stored as no bytes at all. */
void codec_text(Codec *codec, const char **text);
void codec_name(Codec *codec, char name[NAME_SIZE]);

/* Does the work of CODEC_COUNT. */
void *codec_items(Codec *codec, void *items, size_t *count, size_t *capacity, size_t item_size);
/* Writes the count of a VEC, or gives an empty one as many zeroed items as the input says. */
#define CODEC_COUNT(codec, vec)                                                                                        \
    ((vec)->items = codec_items(codec, (vec)->items, &(vec)->count, &(vec)->capacity, sizeof *(vec)->items))

#endif
