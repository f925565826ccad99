/*
 * module_image.h - describes a linked module to analysis/, as plain bytes with their sections and their source.
 */
#ifndef DEBUGGER_INSPECT_MODULE_IMAGE_H
#define DEBUGGER_INSPECT_MODULE_IMAGE_H

#include "analysis/image.h"
#include "loader/module.h"

typedef struct ModuleImageRequest {
    const Module *module;
    const LineTables *sources;
    const Codepage *codepage;
    uint32_t origin, entry; /* The module lies at this address, which is not 0, and has its entry point at that one. */
    bool is_entered;        /* The module is called at its entry point, which is therefore code. */
    uint8_t segment;        /* This overlay segment is described, with those on its path. It is 0 if there are none. */
} ModuleImageRequest;

/* The image is relocated into `bytes`, which has room for the module and must outlive the image. */
ModuleImage module_image_make(const ModuleImageRequest *request, uint8_t *bytes);

/* Returns whether `other` is the segment itself, or one of those that are in storage whenever that is. */
bool module_segment_is_on_path(const Module *module, unsigned segment, unsigned other);

#endif
