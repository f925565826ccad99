#include "editor/dap/program/printed_text.h"

const Printer *printed_text_begin(PrintedText *printed, const Debuggee *debuggee)
{
    *printed = (PrintedText){.printer.debuggee = debuggee};
    printed->printer.out = alloc_checked(open_memstream(&printed->text, &printed->size));
    return &printed->printer;
}

char *printed_text_end(PrintedText *printed)
{
    (void)fclose(printed->printer.out);
    char *text = alloc_checked(printed->text);
    while (printed->size > 0 && text[printed->size - 1] == '\n')
        text[--printed->size] = 0;
    return text;
}

char *printed_value(ValuePrinter *print, const Debuggee *debuggee, const DebugValue *value, Error *error)
{
    PrintedText printed;
    bool has_value = print(printed_text_begin(&printed, debuggee), value, error);
    char *text = printed_text_end(&printed);
    if (has_value)
        return text;
    free(text);
    return NULL;
}
