#include "analysis/image.h"

#include "support/fatal.h"

void image_add_relocation(ModuleImage *image, uint32_t address, uint8_t size)
{
    CHECK(size > 0 && image_holds(image, address, size));
    if (!image->ends_relocation)
        image->ends_relocation = alloc_zeroed(image->size, sizeof *image->ends_relocation);
    image->ends_relocation[address - image->origin + size - 1] = true;
    VEC_PUSH(&image->relocations, (ImageRelocation){.address = address, .size = size});
}

void image_release(ModuleImage *image)
{
    VEC_FREE(&image->called_entries);
    VEC_FREE(&image->external_names);
    VEC_FREE(&image->sections);
    VEC_FREE(&image->relocations);
    free(image->ends_relocation);
    image->ends_relocation = NULL;
}

bool image_decode(const ModuleImage *image, uint64_t address, Insn *insn)
{
    if (address % 2 || !image_holds(image, address, 1))
        return false;
    const uint8_t *bytes = image_bytes(image, (uint32_t)address);
    if (!image_holds(image, address, insn_length(*bytes)))
        return false;
    insn_decode(insn, bytes, (uint32_t)address);
    return true;
}

bool image_ends_address_constant(const ModuleImage *image, uint64_t address)
{
    return image->ends_relocation && image_holds(image, address, 1) && image->ends_relocation[address - image->origin];
}

uint32_t image_address_constant(const ModuleImage *image, uint32_t address, unsigned length)
{
    if (length < 3 || length > SIZE_WORD || !image_holds(image, address, length))
        return 0;
    /* Only the end is compared, so that L finds the address in DC X'80',AL3(LIST), and ICM that in DC A(LIST). */
    if (!image_ends_address_constant(image, address + length - 1))
        return 0;
    return (uint32_t)(get_be(image_bytes(image, address), length) & low_bits(image->address_bits));
}

const ImageSection *image_section_at(const ModuleImage *image, uint32_t address)
{
    /* The search leaves `low` at the number of sections that begin at or before the address. */
    size_t low = 0, high = image->sections.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (image->sections.items[middle].address <= address)
            low = middle + 1;
        else
            high = middle;
    }
    if (low == 0)
        return NULL;
    const ImageSection *section = &image->sections.items[low - 1];
    return address - section->address < section->size ? section : NULL;
}

static uint32_t listed_address(const ImageSection *section, uint32_t address)
{
    return section->listed_address + (address - section->address);
}

const SourceLine *image_line_at(const ModuleImage *image, uint32_t address)
{
    const ImageSection *section = image_section_at(image, address);
    if (!section || !section->lines)
        return NULL;
    return line_table_line_at(section->lines, section->esdid, listed_address(section, address));
}

ListedAs image_listed_as(const ModuleImage *image, uint32_t address)
{
    const ImageSection *section = image_section_at(image, address);
    if (!section || !section->lines)
        return LISTED_NOWHERE;
    uint32_t listed = listed_address(section, address);
    const SourceLine *line = line_table_line_at(section->lines, section->esdid, listed);
    if (!line || !line->is_instruction)
        return LISTED_AS_DATA;
    return line->address == listed ? LISTED_AS_INSTRUCTION_START : LISTED_AS_INSTRUCTION_REST;
}
