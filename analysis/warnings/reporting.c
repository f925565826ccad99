#include "analysis/warnings/reporting.h"

#include <stdarg.h>
#include <stdio.h>

void warn_of_registers(CodeWarnings *warnings, CodeWarningKind kind, const RegisterStep *step, Registers registers,
                       const char *format, ...)
{
    CodeWarning warning = {.kind = kind, .address = step->insn.address, .registers = registers};
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    VEC_PUSH(warnings, warning);
}

FirstReports first_reports_begin(const ModuleImage *image)
{
    return (FirstReports){.image = image, .by_section = alloc_zeroed(image->sections.count + 1, sizeof(Registers))};
}

bool first_reports_take(FirstReports *reports, const RegisterStep *step, Registers registers)
{
    const ModuleImage *image = reports->image;
    const ImageSection *section = image_section_at(image, step->insn.address);
    size_t index = section ? (size_t)(section - image->sections.items) : image->sections.count;
    bool has_new = (registers & ~reports->by_section[index]) != 0;
    reports->by_section[index] |= registers;
    return has_new;
}

void first_reports_end(FirstReports *reports)
{
    free(reports->by_section);
}
