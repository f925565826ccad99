#include "svc/dataset/translate.h"

#include <immintrin.h>
#include <sys/platform/x86.h>

#include "support/bits.h"
#include "support/ebcdic.h"
#include "support/text.h"

/* Neither ASCII nor a printable character of any EBCDIC page. */
enum { STOP = 0xFF };

size_t translate_portably(const Translation *translation, const uint8_t *from, uint8_t *to, size_t length)
{
    const uint8_t *table = translation->table;
    size_t at = 0;
    for (; at + sizeof(uint64_t) <= length; at += sizeof(uint64_t)) {
        uint64_t word = 0;
#pragma GCC unroll 8
        for (unsigned i = 0; i < sizeof word; i++)
            word |= (uint64_t)table[from[at + i]] << 8 * i;
        memcpy(to + at, &word, sizeof word);
        int stops = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_cvtsi64_si128((long long)word), _mm_set1_epi8((char)STOP)));
        if (stops)
            return at + (size_t)__builtin_ctz((unsigned)stops);
    }
    for (; at < length && table[from[at]] != STOP; at++)
        to[at] = table[from[at]];
    return at;
}

/* One permutation looks 64 bytes up in half of the table. */
__attribute__((target("avx512f,avx512bw,avx512vbmi"))) static size_t
translate_widely(const Translation *translation, const uint8_t *from, uint8_t *to, size_t length)
{
    __m512i quarters[CODEPAGE_SIZE / sizeof(__m512i)];
    for (size_t i = 0; i < COUNT_OF(quarters); i++)
        quarters[i] = _mm512_loadu_si512(translation->table + i * sizeof(__m512i));
    for (size_t at = 0; at < length; at += sizeof(__m512i)) {
        __mmask64 wanted = low_bits((unsigned)MIN(length - at, sizeof(__m512i)));
        __m512i bytes = _mm512_maskz_loadu_epi8(wanted, from + at);
        __m512i low = _mm512_permutex2var_epi8(quarters[0], bytes, quarters[1]);
        __m512i high = _mm512_permutex2var_epi8(quarters[2], bytes, quarters[3]);
        __m512i result = _mm512_mask_blend_epi8(_mm512_movepi8_mask(bytes), low, high);
        _mm512_storeu_si512(to + at, result);
        __mmask64 stops = _mm512_mask_cmpeq_epi8_mask(wanted, result, _mm512_set1_epi8((char)STOP));
        if (stops)
            return at + (size_t)__builtin_ctzll(stops);
    }
    return length;
}

/* The C library has asked the CPU already; asking again would cost a virtual machine tens of microseconds. */
static void choose_loop(Translation *translation)
{
    bool wide = CPU_FEATURE_ACTIVE(AVX512BW) && CPU_FEATURE_ACTIVE(AVX512_VBMI);
    translation->run = wide ? translate_widely : translate_portably;
}

void translation_to_ebcdic(Translation *translation, const Codepage *page)
{
    memset(translation->table, STOP, sizeof translation->table);
    for (unsigned character = 0; character < ASCII_END; character++)
        if (character != '\n' && page->from_latin1[character] != CODEPAGE_NONE)
            translation->table[character] = (uint8_t)page->from_latin1[character];
    choose_loop(translation);
}

void translation_from_ebcdic(Translation *translation, const Codepage *page)
{
    for (unsigned byte = 0; byte < CODEPAGE_SIZE; byte++) {
        bool plain = codepage_is_printable(page, (uint8_t)byte) && page->to_unicode[byte] < ASCII_END;
        translation->table[byte] = plain ? (uint8_t)page->to_unicode[byte] : STOP;
    }
    choose_loop(translation);
}

size_t trimmed_length(const uint8_t *text, size_t length)
{
    for (; length >= sizeof(__m128i); length -= sizeof(__m128i)) {
        __m128i tail = _mm_loadu_si128((const __m128i *)(text + length - sizeof tail));
        unsigned others = (uint16_t)~_mm_movemask_epi8(_mm_cmpeq_epi8(tail, _mm_set1_epi8(EBCDIC_BLANK)));
        if (others)
            return length - sizeof tail + (size_t)(32 - __builtin_clz(others));
    }
    while (length && text[length - 1] == EBCDIC_BLANK)
        length--;
    return length;
}
