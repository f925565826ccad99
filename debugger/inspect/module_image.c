#include "debugger/inspect/module_image.h"

#include "loader/overlay_tables.h"
#include "runtime/storage.h"

bool module_segment_is_on_path(const Module *module, unsigned segment, unsigned other)
{
    if (other <= ROOT_SEGMENT)
        return true;
    unsigned at = segment;
    while (at > other) {
        uint32_t line = SEGTAB_SEGMENTS + (at - 1) * SEGTAB_LINE_SIZE;
        /* A parent has a lower number than its child, unless the segment table is damaged. */
        at = line < module->size ? MIN(module->image[line], at - 1) : 0;
    }
    return at == other;
}

static void add_relocations(ModuleImage *image, const Relocations *relocations)
{
    VEC_EACH (relocation, relocations)
        image_add_relocation(image, image->origin + relocation->offset, relocation->size);
}

static void load_path(ModuleImage *image, const ModuleImageRequest *request, uint8_t *bytes)
{
    const Module *module = request->module;
    module_relocate(module, bytes, request->origin);
    add_relocations(image, &module->relocations);
    for (unsigned number = ROOT_SEGMENT + 1; number <= request->segment; number++) {
        const OverlaySegment *segment = module_segment(module, (uint8_t)number);
        if (!module_segment_is_on_path(module, request->segment, number))
            continue;
        module_relocate_segment(segment, bytes + segment->offset, request->origin);
        add_relocations(image, &segment->relocations);
    }
}

static void describe_sections(ModuleImage *image, const ModuleImageRequest *request)
{
    const Module *module = request->module;
    VEC_EACH (section, &module->sections) {
        if (!module_segment_is_on_path(module, request->segment, section->segment))
            continue;
        const LineTable *lines = line_tables_find(request->sources, module->parts.items[section->part].path);
        ImageSection described = {
            .address = request->origin + section->offset,
            .size = section->size,
            .is_common = section->kind == SECTION_COMMON,
            .is_reentrant = module->reenterable || section->is_read_only || (lines && lines->is_reentrant),
            .lines = lines,
            .esdid = section->esdid,
            .listed_address = section->assembled,
        };
        VEC_PUSH(&image->sections, described);
    }
}

ModuleImage module_image_make(const ModuleImageRequest *request, uint8_t *bytes)
{
    enum { EXIT_SVC = 3, XCTL_SVC = 7, ABEND_SVC = 13, OVERLAY_SVC = 45 };
    const Module *module = request->module;
    ModuleImage image = {
        .bytes = bytes,
        .origin = request->origin,
        .size = module->size,
        /* Whatever its AMODE, a module below the line may keep flags in the top byte of its address constants. */
        .address_bits = request->origin < THE_LINE ? 24 : 31,
        .codepage = request->codepage,
        .entry = request->is_entered && request->segment <= ROOT_SEGMENT ? request->entry : 0,
        .svc_never_returns = {[EXIT_SVC] = true, [XCTL_SVC] = true, [ABEND_SVC] = true},
    };
    /* An entry table's SVC leads into another segment, which has an image of its own. */
    image.svc_never_returns[OVERLAY_SVC] = module->segments.count > 0;
    load_path(&image, request, bytes);
    describe_sections(&image, request);
    if (!request->is_entered)
        VEC_PUSH(&image.external_names, request->entry);
    VEC_EACH (symbol, &module->symbols)
        if (module->sections.items[symbol->section].segment == request->segment)
            VEC_PUSH(&image.external_names, request->origin + symbol->offset);
    return image;
}
